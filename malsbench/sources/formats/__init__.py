"""One small, exact reader for each named format. They are tried before the free-form reader."""
