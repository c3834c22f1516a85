"""The plain data that a view is made from, and is made of."""
