"""Tables that are in no named format. Titles decide how they are read; a doubt is a question.

shape.py cuts a grid into tables, and columns.py says what each title means. Then exactly one
matcher of matchers.py must account for the table. typed_tables.py makes a frozen reading of its
match, which melting.py carries out. doubts.py, repeats.py and marks.py look at the scores for
reasons to ask. places.py adds what only a caption or a name says.
"""
