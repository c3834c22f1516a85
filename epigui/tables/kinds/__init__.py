"""What the cells mean, for each kind of table."""
