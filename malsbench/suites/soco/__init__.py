"""The 19 functions of the Soft Computing special issue (SOCO)."""
