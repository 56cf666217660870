"""The 19 SOCO functions: one table, their formulas, and the shifts."""
