"""Private. Turns the data files that users bring into curves, matrices and surveys."""
