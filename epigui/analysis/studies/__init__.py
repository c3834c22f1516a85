"""Work that solves a model many times: bifurcation diagrams, maps, sensitivities, vaccination plans and uncertainty."""
