"""Other people's result tables in no named format, read in stages.

files/ makes a grid of cells, and `shape` finds the tables in it. `roles`, `curves`, `headers` and
`naming` say what their columns and headers stand for, `statistics` picks the scores, and `checks`
doubts all that. `melting` runs these, and makes a row of each score. `context` adds what titles,
sheets and file names say.

Nothing becomes a score by elimination: it is recognised, or is the only candidate, or we ask.
In the examples of the docstrings, a slash separates the lines of a table.
"""
