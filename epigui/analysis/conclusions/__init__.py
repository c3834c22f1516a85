"""What the results show, as typed claims that each name their model. All is decided here, and `text` only words it."""
