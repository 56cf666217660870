"""From what a run has left behind, in shared memory and in its findings, to its row and curve."""

import math
from typing import Any, NamedTuple

from malsbench.problem.counting import progress_in
from malsbench.store.curves import Logged, counts_for, curve_of
from malsbench.store.groupings import Grouping
from malsbench.store.protocol import FAILED, OK, Row
from malsbench.study.outcomes import FinishedRun, Rechecked
from malsbench.study.task import Task
from malsbench.system.environment import environment, environment_id
from malsbench.user.failures import Failure, SearchEnd

PROGRESS_BYTES = 2**14  # for a tally and the curve of the largest budget


class Findings(NamedTuple):
    """What a run's process knows beyond its progress, and loses if it crashes."""

    ending: SearchEnd
    point: list[float] | None = None
    logged: Logged = []  # noqa: RUF012 (a tuple's field is never changed)
    objective_seconds: float = math.nan
    noisy_error: float | None = None  # the mean of fresh evaluations of the best point
    rechecked: Rechecked = Rechecked()
    grouping: Grouping | None = None


def collect_outcome(task: Task, memory: Any, findings: Findings) -> FinishedRun:
    """The outcome of a run whose progress is in `memory`."""
    counts, ending = counts_for(task.protocol, task.dim), findings.ending
    tally, history = progress_in(memory, len(counts))
    evaluations = int(tally.evaluations)
    best = float(tally.best_value) if evaluations else math.inf
    if best == -math.inf:
        failure = Failure(f"{task.function_name} returned -inf, which is no value to rank.")
        best, ending = math.inf, ending._replace(failure=failure)
    if task.protocol.until_groups and not (findings.grouping or ending.failure or task.stop_after):
        failure = Failure("It ended without groups. Call problem.note_groups, within the budget.")
        ending = ending._replace(failure=failure)
    error = best if findings.noisy_error is None else findings.noisy_error
    error = math.inf if math.isnan(error) else error
    passed = history[: tally.checkpoints_passed].tolist()
    # A noisy function's luckiest draws lie below the run's error, and are no progress.
    errors = [math.inf if math.isnan(x) else max(x, error) for x in passed]
    seen = dict(zip(counts, errors + [error] * (len(counts) - len(passed)), strict=True))
    row = Row(
        key=task.key,
        error=error,
        evaluations=evaluations,
        seconds=round(ending.seconds, 6),
        ls_seconds=round(float(tally.ls_seconds), 6),
        checkpoints=tuple(seen[count] for count in task.protocol.checkpoint_evaluations(task.dim)),
        environment=environment_id(environment()),
        objective_seconds=round(findings.objective_seconds, 6),
        status=FAILED if ending.failure else OK,
    )
    return FinishedRun(
        row=row,
        environment=environment(),
        curve=curve_of(seen.items(), evaluations, error),
        ending=ending,
        point=findings.point,
        logged=findings.logged,
        is_noisy=findings.noisy_error is not None,
        rechecked=findings.rechecked,
        grouping=findings.grouping,
        saw_true_groups=bool(tally.saw_true_groups),
    )
