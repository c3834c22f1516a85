"""A model in, a model out, with no solver: a new structure, another kind, or one value varied."""
