"""Studies and other people's tables, as one frame of observations."""
