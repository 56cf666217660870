"""Warnings after a study, about habits of a user's code that would make its results mislead."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

from malsbench.errors import listed
from malsbench.numerics.summary import ROUNDING
from malsbench.store.curves import read_points
from malsbench.store.protocol import OK, Row, RunKey
from malsbench.store.relabelling import Move
from malsbench.store.stored import StoredStudy
from malsbench.study.plan import Study
from malsbench.study.replay import Identity, Showing
from malsbench.suites.own import NOISY_SAMPLES
from malsbench.user.failures import Ending

_NEARLY_ALL = 0.8  # of the budget. Population methods often leave a generation's worth unspent.


def remarks_on_revisions(
    identities: Sequence[Identity], moves: Sequence[Move], harmless: bool
) -> Iterator[str]:
    """What the replays have shown, and what has become of the stored runs."""
    for move in moves:
        yield f"The runs of {move.old} are now {move.new}."
    set_aside = {move.old.name for move in moves if move.new.revision}
    for name, revision, repeats, shown, equal in identities:
        if not repeats:
            yield (
                f"Note: {name} does not repeat itself, so only its files can show a change. Name "
                "all that it reads with --depends-on, or draw only from the rng that it is given."
            )
        refused = [x for x in shown.keys() - {revision} if x not in (y.revision for y in equal)]
        if harmless and equal:
            yield f"A replay of {name} gave its stored results, so its earlier runs count on."
        elif any(shown[x] is Showing.OTHER for x in refused) and (harmless or name in set_aside):
            verdict = "the change was not harmless" if harmless else "this is a new revision"
            yield f"A replay of {name} gave other results than are stored, so {verdict}."
        elif harmless and refused:
            yield f"No replay could check --harmless for {name}, so its earlier runs stand apart."
        elif name in set_aside:
            yield f"The code of {name} has changed. If that was harmless, add --harmless."


def remarks(study: Study, stored: StoredStudy, endings: Mapping[RunKey, Ending]) -> Iterator[str]:
    """The warnings after a study. `endings` are those of this command's runs."""
    for label in (str(label) for label, one in study.variants.items() if one.users):
        rows = [x for x in stored.rows.values() if x.key.algorithm == label and x.status == OK]
        unsolved = [row for row in rows if _solved_below(stored, row) <= row.error < math.inf]
        yield from _unspent_budget(label, unsolved, len(rows), stored)
        yield from _identical_runs(label, unsolved)
        yield from _caught_errors(
            label, [x for key, x in endings.items() if key.algorithm == label]
        )
    yield from _below_minimum(stored)
    yield from _lacking_points(study, stored)
    problems = stored.manifest.problems.values()
    if noisy := dict.fromkeys(one.name for described in problems for one in described if one.noisy):
        yield (
            f"Note: {listed(noisy)} gave two values for one point. So a run's error is the mean "
            f"of {NOISY_SAMPLES} fresh evaluations of its best point, outside the budget."
        )


def _solved_below(stored: StoredStudy, row: Row) -> float:
    """The error below which an algorithm may rightly stop, and all its runs may be alike."""
    return (stored.protocol.solved or math.ulp(0)) if stored.has_minimum(row.key) else -math.inf


def _unspent_budget(label: str, rows: list[Row], runs: int, stored: StoredStudy) -> Iterator[str]:
    """An algorithm that gives up early looks worse than it is."""
    spent = [row.evaluations / stored.protocol.budget(row.key.dim) for row in rows]
    if short := [share for share in spent if share < _NEARLY_ALL]:
        yield (
            f"Note: in {len(short)} of {runs} runs, {label} returned with much of its "
            f"budget unspent ({1 - fmean(short):.0%} on average). Let it restart, or go on."
        )


def _identical_runs(label: str, rows: list[Row]) -> Iterator[str]:
    """Copies of one run would pass for many in the tests."""
    cells = defaultdict(list)
    for row in rows:
        cells[row.key.function, row.key.dim].append((row.error, row.evaluations, row.checkpoints))
    repeated = [runs for runs in cells.values() if len(runs) > 1]
    if repeated and all(len(set(runs)) == 1 for runs in repeated):
        yield (
            f"Warning: on each unsolved function, all runs of {label} are identical, so they are "
            "worth one run. If it fixes a seed, use the rng or the seed that it is given instead."
        )


def _caught_errors(label: str, endings: list[Ending]) -> Iterator[str]:
    if caught := [ending for ending in endings if ending.caught and not ending.failure]:
        yield (
            f"Note: {label} caught {sum(x.caught for x in caught)} errors in {len(caught)} runs, "
            f"and went on. Those calls were not evaluated. The last was: {caught[-1].last_caught}"
        )


def _below_minimum(stored: StoredStudy) -> Iterator[str]:
    """A minimum that was beaten is wrong, unless noise did it. A best known value is news."""
    noisy = {
        x.name for described in stored.manifest.problems.values() for x in described if x.noisy
    }
    below = [k for k, x in stored.rows.items() if x.error < -ROUNDING and stored.has_minimum(k)]
    if names := listed(dict.fromkeys(key.function for key in below if key.function not in noisy)):
        what = "stated minimum" if stored.protocol.suite.own else "best known value"
        yield f"Note: runs went below the {what} of {names}, and keep their negative errors."


def _lacking_points(study: Study, stored: StoredStudy) -> Iterator[str]:
    """--keep-points does not reach the runs that were made without it."""
    wanted = {key for key, task in study.tasks.items() if task.keep_point}
    if wanted:
        pairs = zip(stored.rows.values(), read_points(stored), strict=True)
        if lacking := sum(x is None and row.key in wanted and row.status == OK for row, x in pairs):
            yield (
                f"Note: {lacking} runs were made without --keep-points, and have no point. To get "
                "theirs, make the study in another folder."
            )
