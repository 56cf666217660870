"""Which observations may stand together. Whatever is left out gets a note."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from malsbench.algorithms.registry import REGISTRY
from malsbench.errors import InputError, listed
from malsbench.notes import Note, Weight, left_out
from malsbench.numerics.summary import ROUNDING, is_solved
from malsbench.options import option
from malsbench.sources.budgets import check_one_budget, with_logged_budgets
from malsbench.sources.conditions import under_equal_conditions
from malsbench.sources.milestones import after_evaluations, at_milestones
from malsbench.sources.observations import (
    CELL,
    NO_DIM,
    RUN,
    Pool,
    cpus_by_dim,
    from_studies,
    with_errors,
)
from malsbench.store.stored import StoredStudy
from malsbench.suites.suite import Suite

_MOST_NAMED = 20


def pool(
    frame: pd.DataFrame,
    suite: Suite | None,
    named: Sequence[str],
    solved: float | None = None,
    harmless: bool = False,
    at: Sequence[int] = (),
    studies: Mapping[str, StoredStudy] | None = None,
) -> tuple[Pool, list[Note]]:
    """Gather the observations that may be compared, each run once.

    `named` are the labels that --alg asked for. Errors below `solved`, or else below the level at
    which the runs could stop, count as 0. `harmless` vouches for suites whose code differs.
    Runs are taken as they ended, or `at` some counts of evaluations, by the curves of `studies`.
    """
    frame = with_logged_budgets(with_errors(frame))
    frame, on_conditions = under_equal_conditions(frame, suite, harmless)
    if at:
        frame, on_budgets = after_evaluations(frame, at, suite, studies or {})
    else:
        on_budgets = check_one_budget(frame)
    functions = _in_order(list(frame["function"].unique()), suite)
    if suite and suite.has_fixed_dims:  # each function has its own, and all are ranked together
        frame = frame.assign(dim=NO_DIM)
    frame, on_scores = _with_scores(frame)
    level = frame["solved"].max()  # a table has one only by --suite
    timed = frame[from_studies(frame)].dropna(subset="seconds")
    timed, on_times = _timed(timed if level else timed.assign(early_stop=False))
    frame, replicas = without_replicas(frame, are_alike=True)
    if not at:
        frame, replicas = at_milestones(frame, suite), at_milestones(replicas, suite)
    on_floor = _on_values(frame) if solved else []
    solved = level if solved is None else solved
    if not frame["has_minimum"].any():
        solved = None
    if solved:
        frame, replicas = _floored(frame, solved), _floored(replicas, solved)
    if not (ours := from_studies(frame)).all():
        # A table names no seed. Its run 3 of an algorithm that we ran too must meet our run 3.
        seeds = frame["algorithm"].map(frame[ours].groupby("algorithm")["seed"].first().to_dict())
        frame = frame.assign(seed=frame["seed"].where(ours, seeds.astype(object).fillna("")))
    frame, on_repeats = _each_run_once(frame)
    runs = _without_summaries(frame)
    found = Pool(
        runs, timed, replicas, functions, _families(runs, named), suite, solved or None, {}
    )
    return found, [
        *on_budgets,
        *on_conditions,
        *on_scores,
        *on_times,
        *on_repeats,
        *on_floor,
        *_records(runs, suite),
    ]


def in_usual_order(runs: pd.DataFrame, suite: Suite | None, named: Sequence[str]) -> pd.DataFrame:
    """The rows by dimension, function and algorithm, as a pool orders those."""
    orders = {
        "dim": sorted(runs["dim"].unique()),
        "function": _in_order(list(runs["function"].unique()), suite),
        "algorithm": list(_families(runs, named)),
    }
    return runs.sort_values(list(orders), key=lambda x: pd.Index(orders[x.name]).get_indexer(x))


def _in_order(functions: list[str], suite: Suite | None) -> list[str]:
    """The functions by their numbers, as their suite lists them, or else as they were found."""
    if suite and not suite.numbered:
        position = {name: i for i, name in enumerate(suite.function_names)}
        return sorted(functions, key=lambda name: position.get(name, len(position)))
    if all(name[:1] == "f" and name[1:].isdecimal() for name in functions):
        return sorted(functions, key=lambda name: int(name[1:]))
    return functions


def _records(runs: pd.DataFrame, suite: Suite | None) -> list[Note]:
    """A note for each function on which a run has gone below the value that errors count from."""
    if suite is None or suite.numbered:
        return []
    below = runs[
        from_studies(runs) & runs["has_minimum"].astype(bool) & (runs["error"] < -ROUNDING)
    ]
    what = "stated minimum" if suite.own else "best known value"
    return [
        Note(f"{x.algorithm} has beaten the {what} of {x.function}, by {-x.error:.3g}.")
        for x in below.sort_values("error").drop_duplicates("function").itertuples()
    ]


def _on_values(frame: pd.DataFrame) -> list[Note]:
    """A note on the functions that --solved does not reach."""
    names = frame["function"][~frame["has_minimum"].astype(bool)].unique()
    flag, functions = option("solved"), listed(names, 6)
    text = f"{flag} is for errors, so it has no effect on {functions}, with no minimum."
    return [Note(text)] if len(names) else []


def _floored(frame: pd.DataFrame, level: float) -> pd.DataFrame:
    """The frame with the errors below `level` set to 0. A negative score is no error, and stays."""
    solved = is_solved(frame["error"], level) & frame["has_minimum"].astype(bool)
    return frame.assign(error=frame["error"].mask(solved, 0.0))


def without_replicas(
    frame: pd.DataFrame, are_alike: bool = False
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Where studies share a cell and a seed, the one with more runs has it, or on a tie the user's.

    Also returns the other runs, but for those of a study that only timed them without early stops.
    `are_alike` says that functions of one name are known to be the same problem.
    """
    ours = frame[from_studies(frame)]
    if ours["source"].nunique() < 2:
        return frame, ours[:0]
    key = [*CELL, "seed", "suite", "budget", "redefined", "until_groups", "data"]
    ours = ours.assign(
        data="" if are_alike else ours["problem"] + ours["suite_code"] + ours["shifts"]
    )
    ours = ours.assign(size=ours.groupby([*key, "source"])["run"].transform("size"))
    ranked = ours.sort_values(["size", "shipped"], ascending=[False, True], kind="stable")
    first = ranked.groupby(key)[["source", "early_stop"]].transform("first")
    beaten = ranked["source"] != first["source"]
    replicas = ranked[beaten & (ranked["early_stop"] == first["early_stop"])]
    return frame.drop(ranked.index[beaten]), replicas


def _timed(ours: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """Seconds compare only on one CPU and one clock, so each dimension keeps the commonest."""
    keys, notes = ["early_stop", "dim", "cpu", "clock"], []
    cover = ours.drop_duplicates([*keys, "algorithm", "function"]).groupby(keys).size()
    chosen = cover.sort_values(ascending=False, kind="stable").reset_index()[keys]
    kept = ours.merge(chosen.drop_duplicates(["early_stop", "dim"]))
    if len(kept) < len(ours):
        notes.append(
            Note(
                "The runs were timed on several CPUs or by several clocks. All their errors count, "
                f"but the times are only the {listed(kept['clock'].unique())} times on "
                f"{cpus_by_dim(kept)}.",
                Weight.ROUTINE,
            )
        )
    return kept.drop_duplicates([*RUN, "early_stop"]), notes


def _families(runs: pd.DataFrame, named: Sequence[str]) -> dict[str, str]:
    """As --alg names them; else ours as in the registry, and then others as they were found."""
    found = runs.drop_duplicates("algorithm").set_index("algorithm")["family"].to_dict()
    order = dict.fromkeys(
        [*(found.get(label, label) for label in named), *REGISTRY, *found.values()]
    )
    position = {name: i for i, name in enumerate(order)}
    return dict(
        sorted(found.items(), key=lambda item: (position[item[1]], item[0] != item[1], item[0]))
    )


def _place(row: pd.Series) -> str:
    return f"{row['source']}, line {row['line']}"


def _cell(row: pd.Series) -> str:
    at_dim = f" at D = {row['dim']}" if row["dim"] != NO_DIM else ""
    return f"{row['algorithm']} on {row['function']}{at_dim}"


def _with_scores(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """The observations whose score could be read."""
    unread, notes = frame[frame["error"].isna()], []
    for _, row in unread.head(_MOST_NAMED).iterrows():
        found = f"{row['text']!r}, not a number" if row["text"] else "missing"
        notes.append(
            left_out(f"{_place(row)}: the score of {_cell(row)} is {found}. It is not ranked.")
        )
    if len(unread) > _MOST_NAMED:
        notes.append(
            left_out(f"{len(unread) - _MOST_NAMED} more scores are missing or unreadable.")
        )
    if len(unread) == len(frame):
        raise InputError(f"No score could be read. {notes[-1] if notes else ''}")
    return frame.drop(unread.index), notes


def _clash(first: pd.Series, second: pd.Series) -> InputError:
    run = f", run {first['run']}" if first["run"] and first["run"] == second["run"] else ""
    return InputError(
        f"Conflicting results for {_cell(first)}{run}: {first['error']:.10g} in {_place(first)}, "
        f"but {second['error']:.10g} in {_place(second)}. Remove one, rename one algorithm, or "
        "tell them apart with a run or dim column."
    )


def _each_run_once(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """A table may repeat a run, but not with another error."""
    again = frame.duplicated(RUN)
    if not again.any():
        return frame, []
    repeats = frame[frame.duplicated(RUN, keep=False)]
    firsts = frame.loc[repeats.assign(row=repeats.index).groupby(RUN)["row"].transform("first")]
    differing = np.flatnonzero(~np.isclose(repeats["error"], firsts["error"], 1e-12, 0))
    if len(differing):
        raise _clash(firsts.iloc[differing[0]], repeats.iloc[differing[0]])
    return frame[~again], [Note(f"{again.sum()} results were found twice, and count once.")]


def _without_summaries(frame: pd.DataFrame) -> pd.DataFrame:
    """A published mean is not one more run. Beside the runs of its cell, it must be their mean."""
    single = frame["run"] == ""
    if single.all() or not single.any():
        return frame
    cells = frame[~single].assign(row=frame.index[~single]).groupby(CELL)
    both = frame[single].join(
        cells.agg(mean=("error", "mean"), row=("row", "first")), CELL, "inner"
    )
    for _, summary in both[~np.isclose(both["error"], both["mean"], 1e-12, 0)].iterrows():
        raise _clash(frame.loc[summary["row"]], summary)
    return frame.drop(both.index)
