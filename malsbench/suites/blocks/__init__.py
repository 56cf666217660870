"""Functions that are weighted sums of scores of blocks: their kernel, and the suite `blocks`."""
