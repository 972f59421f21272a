"""The project document: its schema, its rules, and its turning into the engine's types."""
