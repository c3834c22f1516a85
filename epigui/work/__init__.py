"""Private. A whole piece of work: a model with its pins, its data, and how they are shown and exported."""
