"""Algorithms in other languages, which talk to us through two named pipes. See docs/programs.md."""
