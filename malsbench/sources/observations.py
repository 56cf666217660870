"""The frame that every source is read into. A row is one run, or one published score.

    algorithm, function, dim, milestone    the cell
    run                                    "" for a score that sums up runs
    count                                  the runs behind the score; NaN if unknown
    error, text                            the score, or NaN and what stood there
    spread                                 the deviation of a score that sums up runs, or NaN
    rounding                               half a unit of a typed score's last digit, or 0
    origin, source, line, tag              where it is from
    family                                 the algorithm of which it is a variant, or itself

    curve                                  of a run from another tool's log, or None

The other columns are known for studies only.
"""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from malsbench.errors import listed
from malsbench.store.protocol import OK
from malsbench.suites.suite import Suite

NO_DIM = 0
PAPER_TAG = "paper"
PUBLISHED_TAGS = "published", PAPER_TAG  # of the figures that --published adds
CELL = ["algorithm", "function", "dim", "milestone"]
RUN = [*CELL, "seed", "run"]


class SourceKind(StrEnum):
    STUDY = "study"
    TABLE = "table"


UNKNOWN_IN_TABLES = {
    **dict.fromkeys(("evaluations", "seconds", "ls_seconds", "objective_seconds"), math.nan),
    "position": -1,  # among the rows of its study, if that was read from its folder
    **dict.fromkeys(("suite", "seed", "shifts", "revision", "environment", "cpu"), ""),
    **dict.fromkeys(("clock", "machine_kind"), ""),
    "problem": "",  # a user's problem, as study.json describes it
    "redefined": False,  # its suite has since defined its function otherwise
    "sparse_curve": False,  # its curve is not exact at round counts of evaluations
    "suite_code": "",  # the digest of a user's suite
    # As JSON, the digests of the further files that the algorithm and the suite have read
    **dict.fromkeys(("files_read", "suite_files"), "{}"),
    "noisy": False,
    "curve": None,
    "repeats": True,  # as far as is known, its algorithm gives the same results again
    **dict.fromkeys(("evals_per_dim", "budget"), 0),
    **dict.fromkeys(("solved", "last_used"), 0.0),
    "status": OK,
    "early_stop": True,
    "until_groups": False,  # it ended when it first noted groups, so its error is never ranked
    "given_true_groups": False,
    "has_minimum": True,  # otherwise its "error" is just the best value
    "shipped": False,  # its study is one of those that come with malsbench
    "superseded": False,  # its study has a later revision of the algorithm
}


def from_studies(frame: pd.DataFrame) -> pd.Series:
    """Whether each row comes from a study, and not from a table."""
    return frame["origin"] == SourceKind.STUDY


def with_errors(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows that may be ranked, which those of `malsbench groups` may not."""
    return frame[~frame["until_groups"].astype(bool)]


def given_true_groups(frame: pd.DataFrame) -> list[str]:
    """The algorithms that have asked for the true groups."""
    return list(frame["algorithm"][frame["given_true_groups"].astype(bool)].unique())


@dataclass(frozen=True)
class Pool:
    """Observations that may stand together."""

    runs: pd.DataFrame  # each once, all with a score
    timed: pd.DataFrame  # those of studies, on one CPU for each dimension and kind of stop
    replicas: pd.DataFrame  # runs that were left out for another study's, of the same seed
    functions: list[str]  # in their order, also those without a score
    families: dict[str, str]  # the algorithms in their order, each with the one it is a variant of
    suite: Suite | None
    solved: float | None  # errors below this were counted as 0
    grids: dict[str, dict[str, Any]]  # for each variant of a grid, its values there


def single_runs(runs: pd.DataFrame) -> dict[tuple[Any, ...], NDArray[np.float64]]:
    """The errors in each cell that has single runs, in the order of the runs' numbers."""
    runs = runs[runs["run"] != ""]
    numbers = pd.to_numeric(runs["run"], errors="coerce")
    runs = runs.iloc[np.argsort(numbers.to_numpy(float), kind="stable")]
    errors = runs["error"].to_numpy()
    return {cell: errors[rows] for cell, rows in runs.groupby(CELL, sort=False).indices.items()}


def has_failed(runs: pd.DataFrame) -> pd.Series:
    return runs["status"] != OK


def cpus_by_dim(frame: pd.DataFrame) -> str:
    """As in "A at D = 50 and 100; B at D = 200", or just "A"."""
    dims = frame.sort_values("dim").groupby("cpu", sort=False)["dim"].unique()
    if len(dims) == 1:
        return str(dims.index[0])
    return "; ".join(f"{cpu} at D = {listed(own)}" for cpu, own in dims.items())
