"""What the text of a cell means: a number, an age, a time, or a label to pick a series by."""
