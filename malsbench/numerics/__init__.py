"""Compiler settings, vector maths and random streams."""
