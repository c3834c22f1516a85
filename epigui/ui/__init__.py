"""Private. The window: the only code that imports Qt."""
