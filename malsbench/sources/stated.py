"""Gives a table's scores the names that a pattern has found in its path."""

import pandas as pd

from malsbench.errors import InputError
from malsbench.sources.layouts import words
from malsbench.sources.patterns import Names
from malsbench.sources.spelling import plain_function


def with_names(scores: pd.DataFrame, names: Names, source: str) -> pd.DataFrame:
    """The scores under the path's names. Where the table has another name, the two are joined."""
    for role, name in names.items():
        if role == "dim":
            if "dim" in scores and (others := set(scores["dim"]) - {int(name)}):
                raise InputError(
                    f"{source} has D = {min(others)}, but its path says {name}. If that is no "
                    "dimension, put * in the place of {dim}."
                )
            scores = scores.assign(dim=int(name))
        elif role in scores:
            joined = {own: _joined(role, name, own) for own in scores[role].unique()}
            scores = scores.assign(**{role: scores[role].map(joined)})
        else:
            scores = scores.assign(**{role: _plain(role, name)})
    return scores


def _joined(role: str, of_path: str, of_table: str) -> str:
    of_path, of_table = _plain(role, of_path), _plain(role, of_table)
    return of_table if of_path.casefold() == of_table.casefold() else f"{of_path} {of_table}"


def _plain(role: str, name: str) -> str:
    if role == "run":
        return words.plain_run(name)
    return plain_function(name) if role == "function" else name
