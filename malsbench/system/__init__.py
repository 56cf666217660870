"""This machine: its processes, and what it says of itself."""
