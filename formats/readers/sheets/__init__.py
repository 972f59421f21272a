"""Reads spreadsheets into project documents, which are then validated like any other."""
