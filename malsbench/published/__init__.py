"""Other people's published figures on the CEC suites. Those of the paper are in paper/."""
