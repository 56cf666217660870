"""The 15 functions of the CEC 2013 competition on large-scale optimisation."""
