"""Users' own algorithms: loading them, their parameters, and the black box that they get."""
