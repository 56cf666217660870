"""Parts that several algorithms share: populations, crossover, mating, subspaces and CMA-ES."""
