"""The published numbers and claims, and the comparison of a study with them."""
