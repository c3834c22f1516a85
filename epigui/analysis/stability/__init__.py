"""The characteristic roots of an age-structured steady state: the function, the count and the search."""
