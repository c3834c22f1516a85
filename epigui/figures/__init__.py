"""Private. Each view described once as data, and the files made from it."""
