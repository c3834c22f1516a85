"""Every sentence about a result: the verdict, the papers' theorems, what a curve implies, and tables of facts."""
