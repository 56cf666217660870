"""Which observations may stand together. Whatever is left out gets a note."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from malsbench.algorithms.registry import built_in_name
from malsbench.errors import InputError, unknown_name
from malsbench.stats.tables import CELL, NO_DIM
from malsbench.study.selection import family, function_range, parse_dims, split_label, split_list
from malsbench.suite.table import FUNCTION_NAMES, SOLVED, SUITE

_RUN = [*CELL, "seed", "run"]
_MOST_NAMED = 20


@dataclass(frozen=True)
class Pool:
    runs: pd.DataFrame  # each once, all with a score
    timed: pd.DataFrame  # our own runs, on one CPU for each dimension and kind of stop
    functions: list[str]  # in their order, also those without a score
    soco: bool


def listed(items: Iterable[object], most: int = _MOST_NAMED) -> str:
    """As in "a, b and c"."""
    texts = [str(item) for item in items]
    if len(texts) > most:
        texts[most:] = [f"{len(texts) - most} more"]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def match_label(wanted: str, labels: Sequence[str]) -> list[str]:
    """The labels that a name on the command line stands for, in any of its spellings."""

    def plain(label: str) -> tuple[str, list[str]]:
        name, settings = split_label(label.lower().replace(".py:", ":"))
        name = name.rpartition("/")[2] if ":" in name else name
        return built_in_name(name) or name, sorted(settings.replace(" ", "").split(","))

    for found in (
        [label for label in labels if label == wanted],
        [label for label in labels if plain(label) == plain(wanted)],
        [label for label in labels if plain(label)[0] == (built_in_name(wanted) or wanted)],
        [label for label in labels if label.endswith(f":{wanted}")],
    ):
        if found:
            return found
    raise unknown_name("algorithm in these results:", wanted, labels)


def named_algorithms(frame: pd.DataFrame, given: Sequence[str]) -> list[str]:
    labels = list(frame["algorithm"].unique())
    names = [name for item in given for name in ([item] if item in labels else split_list([item]))]
    return [label for name in names for label in match_label(name, labels)]


def select(
    frame: pd.DataFrame,
    algorithms: Sequence[str],
    dims: Sequence[str],
    functions: Sequence[str],
    notes: list[str],
) -> pd.DataFrame:
    """What --alg, --dim and --func ask for. An algorithm brings its variants along."""
    if algorithms:
        kept = [a for a in frame["algorithm"].unique() if {a, family(a)} & {*algorithms}]
        frame = frame[frame["algorithm"].isin(kept)]
    if wanted := parse_dims(dims):
        undated = frame["dim"] == NO_DIM
        if undated.any():
            files = listed(frame["source"][undated].unique())
            fate = f"taken as D = {wanted[0]}" if len(wanted) == 1 else "left out"
            notes.append(f"{files}: no dimension is stated, so with --dim it is {fate}.")
            if len(wanted) == 1:
                frame = frame.assign(dim=frame["dim"].mask(undated, wanted[0]))
        there = sorted(set(frame["dim"]) - {NO_DIM})
        if absent := [dim for dim in wanted if dim not in there]:
            message = f"There are no results at D = {listed(absent)}"
            if absent == wanted:
                raise InputError(f"{message}. These have D = {listed(there) or 'none'}.")
            notes.append(f"{message}.")
        frame = frame[frame["dim"].isin(wanted)]
    if functions:
        frame = frame[frame["function"].isin(_named_functions(frame, functions))]
    return frame


def _named_functions(frame: pd.DataFrame, given: Sequence[str]) -> list[str]:
    there = {name.lower(): name for name in frame["function"].unique()}
    aliases = {one.name.lower(): f"f{number}" for number, one in SUITE.items()}
    chosen = []
    for item in split_list(given):
        key = item.lower()
        ranged = (f"f{number}" for number in function_range(item) or ())
        keys = there if key == "all" else [key] if key in there else [aliases.get(key, ""), *ranged]
        found = [there[key] for key in keys if key in there]
        if not found:
            raise unknown_name("function in these results:", item, list(there.values())[:50])
        chosen += found
    return chosen


def is_soco(frame: pd.DataFrame) -> bool:
    """Our own studies are, and so is a table of errors on exactly f1 to f19."""
    exact = set(frame["function"]) == set(FUNCTION_NAMES) and not (frame["error"] < -1e-8).any()
    return bool(exact or (frame["shifts"] != "").any())


def pool(frame: pd.DataFrame, soco: bool, notes: list[str]) -> Pool:
    frame = _one_protocol(frame, notes)
    functions = list(frame["function"].unique())
    if all(name[:1] == "f" and name[1:].isdecimal() for name in functions):
        functions.sort(key=lambda name: int(name[1:]))
    frame = _with_scores(frame, notes)
    if soco:
        frame = frame.assign(
            error=frame["error"].mask(frame["error"].between(-1e-8, SOLVED, "left"), 0.0)
        )
    ours = frame[frame["shifts"] != ""]
    # A table names no seed. Its run 3 of an algorithm that we ran too must meet our run 3.
    seed_of = ours.groupby("algorithm")["seed"].first().to_dict()
    seeds = [seed_of.get(label, "") for label in frame["algorithm"].tolist()]
    frame = frame.assign(seed=frame["seed"].mask(frame["seed"] == "", seeds))
    runs = _without_summaries(_each_run_once(frame, notes))
    return Pool(runs, _timed(ours, notes), functions, soco)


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
    return kept.drop_duplicates([*_RUN, "early_stop"])


def cpus_by_dim(frame: pd.DataFrame) -> str:
    """As in "A at D = 50 and 100; B at D = 200", or just "A"."""
    dims = frame.sort_values("dim").groupby("cpu", sort=False)["dim"].unique()
    if len(dims) == 1:
        return str(dims.index[0])
    return "; ".join(f"{cpu} at D = {listed(own)}" for cpu, own in dims.items())


def _one_protocol(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    ours = frame["shifts"] != ""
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
    again = frame.duplicated(_RUN)
    if not again.any():
        return frame
    repeats = frame[frame.duplicated(_RUN, keep=False)]
    from_table = (repeats["shifts"] == "").groupby([repeats[key] for key in _RUN]).transform("any")
    repeats = repeats.assign(machine=repeats["environment"].mask(from_table, ""), row=repeats.index)
    firsts = frame.loc[repeats.groupby([*_RUN, "machine"])["row"].transform("first")]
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
