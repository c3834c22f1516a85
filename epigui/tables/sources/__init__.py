"""Opens a file, whatever holds it, as sheets of text cells."""
