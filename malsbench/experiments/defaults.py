"""The defaults of `tune` and `bias`, which the commands and Python share."""

TRIALS, MAX_TRIALS = 50, 1000
RUNS = 5  # of each function. More functions tell more than more runs do.
BIAS_DIM, BIAS_EVALS = 30, 50_000  # Kudela's
