"""The least cost of a duration. Every solver stands behind `interface.Solver`."""
