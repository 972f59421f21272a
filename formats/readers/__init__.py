"""From a file's bytes to a project document. No reader calls the engine."""
