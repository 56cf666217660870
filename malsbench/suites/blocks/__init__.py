"""Functions that are weighted sums of scores of blocks of variables, as in both CEC suites."""
