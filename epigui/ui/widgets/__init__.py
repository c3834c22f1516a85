"""Building blocks, colours and icons that know nothing of models."""
