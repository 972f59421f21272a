"""What the words in headers and cells mean, in each language."""
