"""The first stage: from a file to its sheets of plain cells."""
