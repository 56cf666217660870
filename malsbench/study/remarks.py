"""What `run` says of a user's code: its revisions, and habits that would make results mislead."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

from malsbench.algorithms.registry import is_borrowed
from malsbench.errors import listed
from malsbench.numerics.summary import ROUNDING
from malsbench.options import option
from malsbench.store.curves import read_points
from malsbench.store.protocol import OK, Row, RunKey
from malsbench.store.relabelling import Move
from malsbench.store.stored import StoredStudy
from malsbench.study.identity import Decision, Identity
from malsbench.study.plan import Study
from malsbench.study.replay import Agreement
from malsbench.study.runner import Runner
from malsbench.suites.own import notes_on_noise
from malsbench.user.failures import SearchEnd
from malsbench.user.files_read import name_of

_NEARLY_ALL = 0.8  # of the budget. Population methods often leave a generation's worth unspent.


def remarks_on_revisions(
    identities: Sequence[Identity], moves: Sequence[Move], is_dry_run: bool = False
) -> Iterator[str]:
    """What has become of the stored runs, and why."""
    moves = [move for move in moves if move.keys]
    for move in moves:
        yield f"The runs of {move.old} {'would become' if is_dry_run else 'are now'} {move.new}."
    set_aside = {move.old.name for move in moves if move.new.revision}
    for identity in identities:
        if not identity.repeats:
            yield (
                f"Note: {identity.name} does not repeat itself, so only its files can show a "
                f"change. Name all that it reads with {option('depends-on')}, or draw only from "
                "the rng that it is given."
            )
        if identity.name in set_aside:
            yield from _why_set_aside(identity)
        elif identity.equal and not is_dry_run:
            yield (
                f"No replay of {identity.name} speaks against {option('harmless', True)}, so its "
                "runs count on."
            )
    pooled = [x.name for x in identities if any(y.decision is Decision.POOL for y in x.judged)]
    if is_dry_run and pooled:
        yield f"A dry run makes no replay. One may yet set the runs of {listed(pooled)} aside."


def _why_set_aside(identity: Identity) -> Iterator[str]:
    """The reason why the runs that an algorithm has made last no longer count."""
    refused = [one for one in identity.judged if one.decision is not Decision.POOL]
    name, latest = identity.name, max(refused, key=lambda x: x.record.last_used, default=None)
    if latest is None:
        return
    if latest.replayed.agreement is not Agreement.DISAGREES:
        what = "library or adapter" if is_borrowed(name) else "code"
        files = listed(map(name_of, latest.changed_files), 3)
        subject = f"{files}, which {name} reads," if files else f"The {what} of {name}"
        yield (f"{subject} has changed. If that alters no result, add {option('harmless', True)}.")
    elif latest.has_same_contents:
        yield (
            f"A replay of {name} gave other results than are stored, so this is a new revision. "
            "Its code is the same, so look at its data and its libraries. "
            f"{option('harmless', True)} cannot overrule a replay."
        )
    else:
        yield (
            f"A replay of {name} gave other results than are stored, so the change was not "
            f"harmless, and {option('harmless', True)} does not apply."
        )


def remarks_on_calls(studies: Sequence[Study], runner: Runner) -> Iterator[str]:
    """How often the user's own functions were called beside the runs' budgets."""
    suites = {study.own_suite for study in studies if study.own_suite}
    calls = Counter(probes=sum(suite.calls for suite in suites)) + runner.calls_outside
    if calls:
        parts = listed(f"{count:,} for {purpose}" for purpose, count in calls.items())
        yield f"Your functions had {calls.total():,} calls outside the budgets: {parts}."


def remarks(
    study: Study, stored: StoredStudy, endings: Mapping[RunKey, SearchEnd]
) -> Iterator[str]:
    """The warnings after a study. `endings` are those of this command's runs."""
    for label in (str(label) for label, one in study.variants.items() if not one.algorithm.is_ours):
        rows = [x for x in stored.rows.values() if x.key.algorithm == label and x.status == OK]
        unsolved = [row for row in rows if _may_go_on(stored, row)]
        yield from _unspent_budget(label, unsolved, len(rows), stored)
        yield from _identical_runs(label, unsolved)
        yield from _caught_errors(
            label, [x for key, x in endings.items() if key.algorithm == label]
        )
    yield from _below_minimum(stored)
    yield from _lacking_points(study, stored)
    for sentence in notes_on_noise(stored.manifest.problems):
        yield f"Note: {sentence}"


def _may_go_on(stored: StoredStudy, row: Row) -> bool:
    """Whether a run had more to find. If not, it may rightly stop, and be like the others."""
    is_at_minimum = stored.has_minimum(row.key) and stored.counted_error(row) <= 0
    return row.error < math.inf and not is_at_minimum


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


def _caught_errors(label: str, endings: list[SearchEnd]) -> Iterator[str]:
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
    wanted = {key for key, run in study.runs.items() if run.part.keep_points}
    if wanted:
        pairs = zip(stored.rows.values(), read_points(stored), strict=True)
        if lacking := sum(x is None and row.key in wanted and row.status == OK for row, x in pairs):
            yield (
                f"Note: {lacking} runs were made without {option('keep-points', True)}, and have "
                "no point. To get theirs, make the study in another folder."
            )
