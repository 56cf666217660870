"""An objective with bounds, the one place that counts evaluations, and users' objectives."""
