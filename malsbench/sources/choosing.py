"""The observations that --alg, --dim and --func ask for."""

from collections.abc import Sequence

import pandas as pd

from malsbench.algorithms.registry import built_in_name
from malsbench.errors import InputError, listed, unknown_name
from malsbench.sources.observations import NO_DIM
from malsbench.store.labels import family, split_label
from malsbench.suites.registry import DEFAULT
from malsbench.suites.selection import function_range, parse_dims, split_list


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
    aliases = {one.name.lower(): f"f{number}" for number, one in DEFAULT.functions.items()}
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
