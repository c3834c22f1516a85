"""Everything that leaves the program as a file: images, movies, numbers, scripts and the report."""
