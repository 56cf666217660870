"""Benchmark suites. Each is a value that the rest of the package is handed."""
