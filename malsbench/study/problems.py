"""Whether a user's functions are still the problems of the stored runs, and what runs show."""

import math

from msgspec.structs import replace

from malsbench.errors import InputError
from malsbench.options import option
from malsbench.store.curves import read_points
from malsbench.store.joining import functions_with_results
from malsbench.store.protocol import OK, RunKey
from malsbench.store.stored import StoredStudy
from malsbench.study.outcomes import FinishedRun
from malsbench.suites.own import BestPoint, Description, Probe
from malsbench.user.suite import PROBED_INSTANCE, UserSuite


def check_same_problems(suite: UserSuite, stored: StoredStudy) -> None:
    """Probe today's functions as the stored ones were, and refuse one that gives other values."""
    finished, today = functions_with_results(stored), suite.functions()
    kept = _best_kept_points(stored)
    for dim, described in stored.manifest.problems.items():
        wanted = [x for x in described if (dim, x.name) in finished and (x.name, dim) in today]
        wanted = [replace(one, best=one.best or kept.get((dim, one.name))) for one in wanted]
        if wanted and (difference := suite.find_difference(dim, wanted)):
            raise InputError(
                f"{difference.name} has {difference.words} than in the runs in {stored.folder}, so "
                f"it is another problem. Choose another folder with {option('out')}, or give it a "
                "new name."
            )


def _best_kept_points(stored: StoredStudy) -> dict[tuple[int, str], BestPoint]:
    """From points.csv, the best point of each function for which study.json has none."""
    described = stored.manifest.problems
    lacking = {(d, x.name): x for d in described for x in described[d] if not (x.best or x.noisy)}
    if lacking.keys().isdisjoint(functions_with_results(stored)):
        return {}
    found = {}
    pairs = zip(stored.rows.values(), read_points(stored), strict=True)
    for row, point in sorted(pairs, key=lambda pair: -pair[0].error):
        one = lacking.get(place := (row.key.dim, row.key.function))
        is_usable = row.status == OK and row.error < math.inf and _is_probed(stored, row.key)
        if one and is_usable and point is not None and len(point) == one.variables:
            found[place] = BestPoint(point.tolist(), Probe(row.error + (one.minimum or 0.0)))
    return found


def _is_probed(stored: StoredStudy, key: RunKey) -> bool:
    """Whether a run had the instance that the probes see."""
    return key.run == PROBED_INSTANCE or not stored.protocol.instances


def learn_from_run(stored: StoredStudy, known: Description, run: FinishedRun) -> Description:
    """The description of a function, with what one more run has shown of it."""
    known = replace(known, noisy=known.noisy or run.is_noisy)
    if run.row.status != OK:
        return known
    probe = run.rechecked.probe
    known = replace(known, failed_samples=known.failed_samples + run.rechecked.failed)
    if not (probe and probe.value is not None and run.point and _is_probed(stored, run.row.key)):
        return known
    if known.best and known.best.probe.value is not None and known.best.probe.value <= probe.value:
        return known
    return replace(known, best=BestPoint(list(run.point), probe))
