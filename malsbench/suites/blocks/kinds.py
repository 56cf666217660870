"""The scores that a block can have. Nothing here needs the compiler."""

ELLIPTIC, RASTRIGIN, ACKLEY, SCHWEFEL, ROSENBROCK = range(5)
