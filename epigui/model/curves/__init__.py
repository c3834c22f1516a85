"""Functions of age: formulas, points, ready shapes, and what the drawing tools do to them."""
