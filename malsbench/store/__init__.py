"""A study on disk: its protocol, labels, rows and format. Nothing here runs an algorithm."""
