"""The names, sizes and best known values of the real problems. Nothing here needs the compiler."""

from malsbench.suites.checkpoints import USUAL
from malsbench.suites.suite import Entry, Suite

_ENTRIES = (
    Entry("torsion", dim=100, best_known=-0.409945172905353),
    Entry("lq-control", dim=120, best_known=11.0794881270863),
    Entry("lennard-jones", dim=114, best_known=-173.928427),
    Entry("morse", dim=90, best_known=-118.432844),
    Entry("thomson", dim=120, best_known=1543.830400976),
    Entry("sensors", dim=100, best_known=0.0),
    Entry("spirals", dim=65),
    Entry("swing-up", dim=100),
    Entry("packing", dim=100, best_known=-0.166526577344),
    Entry("radar", dim=60),
)
REAL = Suite(
    name="real",
    title="Real problems",
    functions=dict(enumerate(_ENTRIES, 1)),
    dims=(),
    possible_dims=range(0),
    evals_per_dim=3000,
    checkpoints=USUAL,
    groups={},
    solved=None,
    target_powers=(3, -8),
    module="malsbench.suites.real.function",
    numbered=False,
)
