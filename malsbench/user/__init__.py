"""All that comes from the user: Python algorithms, programs in other languages, and suites.

The process that plans a study never imports the user's code. It has a child process look at the
code (inspection.py), and keeps a copy of its files (snapshot.py). Each run imports that copy
into a process of its own (imported.py).
"""
