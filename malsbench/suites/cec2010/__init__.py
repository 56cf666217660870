"""The 20 functions of the CEC 2010 competition on large-scale optimisation."""
