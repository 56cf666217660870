"""Which observations may stand together. Whatever is left out gets a note."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from malsbench.algorithms.registry import REGISTRY
from malsbench.errors import InputError, listed
from malsbench.numerics.summary import ROUNDING
from malsbench.sources.observations import CELL, NO_DIM, RUN, Pool, cpus_by_dim, from_studies
from malsbench.sources.suites import at_milestones
from malsbench.suites.suite import Suite

_MOST_NAMED = 20


def pool(
    frame: pd.DataFrame,
    suite: Suite | None,
    named: Sequence[str],
    notes: list[str],
    solved: float | None = None,
) -> Pool:
    """Gather the observations that may be compared, each run once.

    `named` are the labels that --alg asked for. Errors below `solved`, or else below the suite's
    own level, count as 0.
    """
    frame = _one_protocol(frame, suite, notes)
    functions = list(frame["function"].unique())
    if suite and suite.own:
        position = {name: i for i, name in enumerate(suite.function_names)}
        functions.sort(key=lambda name: position.get(name, len(position)))
    elif all(name[:1] == "f" and name[1:].isdecimal() for name in functions):
        functions.sort(key=lambda name: int(name[1:]))
    frame = _with_scores(frame, notes)
    timed = frame[from_studies(frame)]
    if suite and not suite.solved:  # there is no level at which its runs could have stopped
        timed = timed.assign(early_stop=False)
    timed = _timed(timed, notes)
    frame, replicas = (at_milestones(part, suite) for part in without_replicas(frame))
    if solved is None and suite:
        solved = suite.solved
    if solved:
        frame, replicas = _floored(frame, solved), _floored(replicas, solved)
    if not (ours := from_studies(frame)).all():
        # A table names no seed. Its run 3 of an algorithm that we ran too must meet our run 3.
        seeds = frame["algorithm"].map(frame[ours].groupby("algorithm")["seed"].first().to_dict())
        frame = frame.assign(seed=frame["seed"].where(ours, seeds.astype(object).fillna("")))
    runs = _without_summaries(_each_run_once(frame, notes))
    return Pool(runs, timed, replicas, functions, _families(runs, named), suite, solved)


def _floored(frame: pd.DataFrame, level: float) -> pd.DataFrame:
    """The frame with the errors below `level` set to 0. A negative score is no error, and stays."""
    solved = frame["error"].between(-ROUNDING, level, "left") & frame["has_minimum"].astype(bool)
    return frame.assign(error=frame["error"].mask(solved, 0.0))


def without_replicas(frame: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Where studies share a cell and a seed, the one with more runs has it, or on a tie the user's.

    Also returns the other runs, but for those of a study that only timed them without early stops.
    """
    ours = frame[from_studies(frame)]
    if ours["source"].nunique() < 2:
        return frame, ours[:0]
    key = [*CELL, "seed", "suite", "evals_per_dim", "shifts"]
    ours = ours.assign(size=ours.groupby([*key, "source"])["run"].transform("size"))
    ranked = ours.sort_values(["size", "shipped"], ascending=[False, True], kind="stable")
    first = ranked.groupby(key)[["source", "early_stop"]].transform("first")
    beaten = ranked["source"] != first["source"]
    replicas = ranked[beaten & (ranked["early_stop"] == first["early_stop"])]
    return frame.drop(ranked.index[beaten]), replicas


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


def _conditions(budget: int, shifts: str, suite: Suite | None) -> str:
    data = f"revision {shifts} of the suite" if suite and suite.own else f"{shifts} shifts"
    return f"{budget}·D evaluations and {data}"


def _one_protocol(frame: pd.DataFrame, suite: Suite | None, notes: list[str]) -> pd.DataFrame:
    """Keep only the runs with the commonest budget and shifts. A tag's runs are judged apart."""
    ours, protocols = from_studies(frame), {}
    unstated = ~ours & (frame["suite"] == "")
    if ours.any() and unstated.any():
        notes.append(
            f"{listed(frame['source'][unstated].unique(), 4)}: no budget or shifts are stated. "
            "Check that they match those of the studies."
        )
    for tag, tagged in frame[ours].groupby("tag"):
        groups = tagged.groupby(["evals_per_dim", "shifts"])
        ((budget, shifts), _), *others = sorted(groups, key=lambda group: -len(group[1]))
        kept = protocols[tag] = _conditions(budget, shifts, suite)
        for (budget, shifts), rows in others:
            notes.append(
                f"Left out {len(rows)} runs with {_conditions(budget, shifts, suite)}: most "
                f"runs have {kept}. To analyse them, name only "
                f"{listed(rows['source'].unique())}, or give them a tag."
            )
            frame = frame.drop(rows.index)
    if len(set(protocols.values())) > 1:
        each = (f"{tag or 'the untagged'} had {text}" for tag, text in protocols.items())
        notes.append(f"The studies ran under different conditions: {'; '.join(each)}.")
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
    """A table may repeat a run, but not with another error."""
    again = frame.duplicated(RUN)
    if not again.any():
        return frame
    repeats = frame[frame.duplicated(RUN, keep=False)]
    firsts = frame.loc[repeats.assign(row=repeats.index).groupby(RUN)["row"].transform("first")]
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
