"""A crashed schedule as a file for P6 or MS Project."""
