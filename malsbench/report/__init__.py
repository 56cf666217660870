"""Sentences, tables and figures, for the terminal, HTML and LaTeX."""
