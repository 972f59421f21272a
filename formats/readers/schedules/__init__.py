"""P6 and MS Project files: each becomes a `Programme`, and that the project document."""
