"""The observations that --alg, --dim and --func ask for."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd

from malsbench.algorithms.registry import built_in_name
from malsbench.errors import InputError, listed, unknown_name
from malsbench.lists import split_list
from malsbench.notes import Note, left_out
from malsbench.options import option
from malsbench.sources.observations import NO_DIM
from malsbench.sources.reading import Reading
from malsbench.store.labels import Label
from malsbench.suites.registry import DEFAULT
from malsbench.suites.selection import function_range, parse_dims
from malsbench.suites.suite import Suite
from malsbench.validation import value_of


class NothingChosen(InputError):
    """The results of one suite have nothing of what was asked for."""


Parameters: TypeAlias = Mapping[str, Mapping[str, Any]]  # their values, by the label


def parameters_in(reading: Reading) -> Parameters:
    """The values of all the parameters of each of the studies' algorithms."""
    records = (item for one in reading.studies.values() for item in one.manifest.algorithms.items())
    return {label: record.parameters for label, record in records}


def _plain(label: str) -> Label:
    """A label in the one form that all its spellings share."""
    read = Label.read(label.lower().replace(".py:", ":"))
    name = read.name.strip()
    if ":" in name:
        name = name.partition("=")[0] if "=" in name else name.rpartition("/")[2]
    settings = sorted(_plain_setting(*text.partition("=")[::2]) for text in read.settings)
    return Label(built_in_name(name) or name, tuple(settings), read.revision, read.tag)


def _plain_setting(name: str, value: object) -> str:
    read = value_of(str(value).strip())
    read = int(read) if isinstance(read, float) and read.is_integer() else read
    return f"{name.strip().replace('-', '_')}={read}".lower()


def match_label(
    wanted: str, labels: Sequence[str], parameters: Parameters | None = None
) -> list[str]:
    """The labels that a name on the command line stands for, in any of its spellings.

    The name may also spell out defaults, which only the algorithms' `parameters` show.
    """

    def without_defaults(label: str) -> Label:
        known = (parameters or {}).get(label, {}).items()
        defaults = {_plain_setting(*item) for item in known} - set(_plain(label).settings)
        settings = tuple(x for x in _plain(wanted).settings if x not in defaults)
        return replace(_plain(wanted), settings=settings)

    for found in (
        [label for label in labels if label == wanted],
        [label for label in labels if _plain(label) == without_defaults(label)],
        [
            label
            for label in labels
            if replace(_plain(label), settings=()) == Label(built_in_name(wanted) or wanted)
        ],
        [label for label in labels if replace(_plain(label), tag="") == _plain(wanted)],
        [label for label in labels if label.endswith(f":{wanted}")],
    ):
        if found:
            return found
    raise unknown_name("algorithm in these results:", wanted, labels)


def named_algorithms(
    labels: Sequence[str],
    given: Sequence[str],
    new_names: Mapping[str, str],
    tags: Sequence[str] = (),
    parameters: Parameters | None = None,
) -> list[str]:
    """A name may be the one that --rename gives. It also stands for its namesakes with a tag."""
    old = {new: label for label, new in new_names.items()}
    known, found = {*labels, *old}, []
    for name in (
        name for item in given for name in ([item] if item in known else split_list([item]))
    ):
        found += [old[name]] if name in old else match_label(name, labels, parameters)
    for label in list(map(Label.read, labels)):  # SHADE-ILS (published), for our shade-ils
        untagged = str(replace(label, tag=""))
        if label.tag in filter(None, tags) and {untagged, built_in_name(untagged)} & set(found):
            found.append(str(label))
    return list(dict.fromkeys(label for label in found if label in labels))


def select(
    frame: pd.DataFrame,
    algorithms: Sequence[str],
    dims: Sequence[str],
    functions: Sequence[str],
    suite: Suite | None,
    control: str | None = None,
) -> tuple[pd.DataFrame, list[Note]]:
    """The chosen observations, and the control's. An algorithm named alone brings its variants."""
    notes: list[Note] = []
    if algorithms:
        variants = frame["family"].isin(algorithms if len(algorithms) == 1 else [])
        frame = frame[frame["algorithm"].isin([*algorithms, control]) | variants]
        if frame.empty:
            raise NothingChosen(f"There are no results of {listed(algorithms)}.")
    if wanted := parse_dims(dims):
        if suite and suite.has_fixed_dims:
            raise NothingChosen(
                f"{suite.title} are ranked together. Choose some with {option('func')}."
            )
        frame, notes = _at_dims(frame, wanted)
    if functions:
        frame = frame[frame["function"].isin(_named_functions(frame, functions, suite or DEFAULT))]
    return frame, notes


def _at_dims(frame: pd.DataFrame, wanted: list[int]) -> tuple[pd.DataFrame, list[Note]]:
    """The observations at these dimensions. A single one is given to those that state none."""
    notes: list[Note] = []
    if (undated := frame["dim"] == NO_DIM).any():
        sources = listed(frame["source"][undated].unique())
        start = f"{sources}: no dimension is stated, so with {option('dim')}"
        if len(wanted) == 1:
            notes.append(Note(f"{start} it is taken as D = {wanted[0]}."))
            frame = frame.assign(dim=frame["dim"].mask(undated, wanted[0]))
        else:
            notes.append(left_out(f"{start} it is left out."))
    there = sorted(set(frame["dim"]) - {NO_DIM})
    if absent := [dim for dim in wanted if dim not in there]:
        message = f"There are no results at D = {listed(absent)}"
        if absent == wanted:
            raise NothingChosen(f"{message}. These have D = {listed(there) or 'none'}.")
        notes.append(Note(f"{message}."))
    return frame[frame["dim"].isin(wanted)], notes


def _named_functions(frame: pd.DataFrame, given: Sequence[str], suite: Suite) -> list[str]:
    """The functions that are given by name, by number or in ranges."""
    there = {name.lower(): name for name in frame["function"].unique()}
    aliases = {one.name.lower(): suite.label(n).lower() for n, one in suite.functions.items()}
    chosen = []
    items = (x for text in given for x in ([text] if text.lower() in there else split_list([text])))
    for item in items:
        key = item.lower()
        ranged = (
            suite.label(number).lower() if number in suite.functions else f"f{number}"
            for number in function_range(item) or ()
        )
        keys = there if key == "all" else [key] if key in there else [aliases.get(key, ""), *ranged]
        found = [there[key] for key in keys if key in there]
        if not found:
            raise NothingChosen(
                unknown_name("function in these results:", item, [*there.values()][:50])
            )
        chosen += found
    return chosen
