"""Other people's result tables, read in stages.

files/ makes a grid of cells, and `shape` finds the tables in it. `roles`, `headers` and `naming`
say what their columns and headers stand for, `statistics` picks the scores, and `checks` doubts all
that. `melting` makes a row of each score, and `context` adds what titles, sheets and file names
say. `reading` runs them all.
"""
