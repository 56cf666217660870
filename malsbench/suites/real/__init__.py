"""Ten problems from physics, control, learning and signal design. See docs/real.md."""
