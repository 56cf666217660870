"""Which observations may stand together. Whatever is left out gets a note."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from malsbench.algorithms.registry import REGISTRY
from malsbench.errors import InputError, listed
from malsbench.sources.observations import CELL, NO_DIM, RUN, Pool, cpus_by_dim, from_studies
from malsbench.store.labels import family
from malsbench.suites.registry import DEFAULT, SUITES
from malsbench.suites.suite import Suite

_MOST_NAMED = 20
_ROUNDING = 1e-8  # an error may be this far below 0


def suite_of(frame: pd.DataFrame) -> Suite | None:
    """That of the studies. A table of errors on exactly the default suite's functions is of it."""
    for name in frame["suite"][from_studies(frame)].unique():
        return SUITES[name]
    same_functions = set(frame["function"]) == set(DEFAULT.function_names)
    return DEFAULT if same_functions and not (frame["error"] < -_ROUNDING).any() else None


def pool(frame: pd.DataFrame, suite: Suite | None, named: Sequence[str], notes: list[str]) -> Pool:
    """`named` are the labels that --alg asked for."""
    frame = _one_protocol(frame, notes)
    functions = list(frame["function"].unique())
    if all(name[:1] == "f" and name[1:].isdecimal() for name in functions):
        functions.sort(key=lambda name: int(name[1:]))
    frame = _with_scores(frame, notes)
    if suite and suite.solved:
        solved = frame["error"].between(-_ROUNDING, suite.solved, "left")
        frame = frame.assign(error=frame["error"].mask(solved, 0.0))
    ours = frame[from_studies(frame)]
    # A table names no seed. Its run 3 of an algorithm that we ran too must meet our run 3.
    seed_of = ours.groupby("algorithm")["seed"].first().to_dict()
    seeds = [seed_of.get(label, "") for label in frame["algorithm"].tolist()]
    frame = frame.assign(seed=frame["seed"].mask(frame["seed"] == "", seeds))
    runs = _without_summaries(_each_run_once(frame, notes))
    families = _families(list(runs["algorithm"].unique()), named)
    return Pool(runs, _timed(ours, notes), functions, families, suite)


def _timed(ours: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Seconds compare only on one CPU, so each dimension keeps the one that covers the most."""
    keys = ["early_stop", "dim", "cpu"]
    cover = ours.drop_duplicates([*keys, "algorithm", "function"]).groupby(keys).size()
    chosen = cover.sort_values(ascending=False, kind="stable").reset_index()[keys]
    kept = ours.merge(chosen.drop_duplicates(keys[:2]))
    if ours["cpu"].nunique() > 1:
        notes.append(
            "The runs are from several CPUs. All their errors count, but the times are only "
            f"those on {cpus_by_dim(kept)}."
        )
    return kept.drop_duplicates([*RUN, "early_stop"])


def _families(labels: list[str], named: Sequence[str]) -> dict[str, str]:
    """As --alg names them; else ours as in the registry, and then others as they were found."""
    order = list(dict.fromkeys(map(family, (*named, *REGISTRY, *labels))))
    position = {name: i for i, name in enumerate(order)}
    return {x: family(x) for x in sorted(labels, key=lambda x: (position[family(x)], x))}


def _one_protocol(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    ours = from_studies(frame)
    groups = sorted(frame[ours].groupby(["evals_per_dim", "shifts"]), key=lambda g: -len(g[1]))
    if groups and not ours.all():
        notes.append(
            f"{listed(frame['source'][~ours].unique())}: no budget or shifts are stated. "
            "Check that they match those of the studies."
        )
    for (budget, shifts), rows in groups[1:]:
        (kept_budget, kept_shifts), _ = groups[0]
        notes.append(
            f"Left out {len(rows)} runs with {budget}·D evaluations and {shifts} shifts: most runs "
            f"have {kept_budget}·D and {kept_shifts} shifts. To analyse them, name only "
            f"{listed(rows['source'].unique())}."
        )
        frame = frame.drop(rows.index)
    return frame


def _place(row: pd.Series) -> str:
    return f"{row['source']}, line {row['line']}"


def _cell(row: pd.Series) -> str:
    at_dim = f" at D = {row['dim']}" if row["dim"] != NO_DIM else ""
    return f"{row['algorithm']} on {row['function']}{at_dim}"


def _with_scores(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    unread = frame[frame["error"].isna()]
    for _, row in unread.head(_MOST_NAMED).iterrows():
        found = f"{row['text']!r}, not a finite number" if row["text"] else "missing"
        notes.append(f"{_place(row)}: the score of {_cell(row)} is {found}. It is not ranked.")
    if len(unread) > _MOST_NAMED:
        notes.append(f"{len(unread) - _MOST_NAMED} more scores are missing or unreadable.")
    if len(unread) == len(frame):
        raise InputError(f"No score could be read. {notes[-1] if notes else ''}")
    return frame.drop(unread.index)


def _clash(first: pd.Series, second: pd.Series) -> InputError:
    run = f", run {first['run']}" if first["run"] and first["run"] == second["run"] else ""
    return InputError(
        f"Conflicting results for {_cell(first)}{run}: {first['error']:.10g} in {_place(first)}, "
        f"but {second['error']:.10g} in {_place(second)}. Remove one, rename one algorithm, or "
        "tell them apart with a run or dim column."
    )


def _each_run_once(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Rounding differs between machines, so one run may end differently on two of them."""
    again = frame.duplicated(RUN)
    if not again.any():
        return frame
    repeats = frame[frame.duplicated(RUN, keep=False)]
    from_table = (~from_studies(repeats)).groupby([repeats[key] for key in RUN]).transform("any")
    repeats = repeats.assign(machine=repeats["environment"].mask(from_table, ""), row=repeats.index)
    firsts = frame.loc[repeats.groupby([*RUN, "machine"])["row"].transform("first")]
    differing = np.flatnonzero(~np.isclose(repeats["error"], firsts["error"], 1e-12, 0))
    if len(differing):
        raise _clash(firsts.iloc[differing[0]], repeats.iloc[differing[0]])
    notes.append(f"{again.sum()} results were found twice, and count once, as first found.")
    return frame[~again]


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
