"""What the window holds and remembers: the document, its files, its recovery copy and the settings."""
