"""Work that solves a model many times: bifurcation diagrams, maps, sensitivities and vaccination plans."""
