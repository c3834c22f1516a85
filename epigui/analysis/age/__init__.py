"""What every age-structured method starts from: the lowered model, meshes in age, and the linear system on them."""
