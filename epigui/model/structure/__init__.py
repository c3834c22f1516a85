"""What a kind of model is made of: compartments, flows, forces and mixing, published or the user's own."""
