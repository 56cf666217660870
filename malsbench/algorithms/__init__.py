"""The algorithms, one to a file, and their registry."""
