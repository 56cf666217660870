"""Ranks and tests, as pure functions of pooled observations."""
