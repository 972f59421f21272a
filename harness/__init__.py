"""What tests and benchmarks share: seeded projects, and the service as real processes."""
