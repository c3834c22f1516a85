"""Each view's builder, from a scenario and the view's options to lines, dots and axes."""
