"""The documents that describe a solved project."""
