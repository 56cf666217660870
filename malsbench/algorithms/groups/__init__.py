"""ma-groups, which learns which variables interact. ma_groups.py is the place to start."""
