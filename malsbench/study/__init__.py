"""Configs, planning and workers: all that makes runs."""
