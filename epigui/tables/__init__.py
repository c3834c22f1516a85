"""Private. Turns the data files that users bring into curves, matrices, surveys and coverages."""
