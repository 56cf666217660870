"""Methods that find groups of variables, one to a file, and the coevolution that follows them."""
