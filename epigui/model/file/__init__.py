"""Models as files: the format, figures that carry a model, and the examples."""
