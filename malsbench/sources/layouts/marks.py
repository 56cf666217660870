"""Checks the direction of a table's scores against what the table itself says is best."""

import numpy as np
import pandas as pd

from malsbench.files.numbers import parse_numbers
from malsbench.sources.hints import MARKS
from malsbench.sources.layouts import words
from malsbench.sources.layouts.columns import Columns
from malsbench.sources.layouts.reading import TableReading


def why_higher_is_better(reading: TableReading, columns: Columns, scores: pd.DataFrame) -> str:
    """What shows that a table's higher scores are the better ones. It is empty if nothing does."""
    table = columns.table
    if words.is_maximised(f"{reading.score_title} {table.grid.title} {table.caption}"):
        return "by the name of its indicator"
    titles = reading.score_title, table.grid.title, table.caption, table.grid.path.stem
    if word := next(filter(None, map(words.maximised_word, titles)), None):
        return f"by the word {word!r}"
    if columns.hints.role(MARKS) == "ignore" or "algorithm" not in scores:
        return ""
    if marks_favour_higher(scores):
        return "by the cells that it marks as the best"
    return "by its row of ranks" if _ranks_favour_higher(reading, columns, scores) else ""


def marks_favour_higher(scores: pd.DataFrame) -> bool:
    """Whether the marked scores are the highest in most of the comparisons that have a mark."""
    if not scores["is_marked"].any():
        return False
    keys = [key for key in ("function", "dim", "milestone", "subtitle", "run") if key in scores]
    votes = []
    for _, rivals in scores.dropna(subset="error").groupby(keys):
        marked, others = (rivals["error"][rivals["is_marked"] == x] for x in (True, False))
        if len(marked) and len(others) and rivals["error"].nunique() > 1:
            votes.append(marked.min() >= others.max())
    return 2 * sum(votes) > len(votes)


def _ranks_favour_higher(reading: TableReading, columns: Columns, scores: pd.DataFrame) -> bool:
    """Whether a row such as `Mean rank` gives small ranks to the algorithms with high scores."""
    if "function" not in scores:
        return False
    ours = scores.groupby("function")["error"].rank().groupby(scores["algorithm"]).mean()
    named = [one for one in reading.score_columns if "algorithm" in one.labels]
    for cells in columns.rank_rows:
        ranks = parse_numbers([cells[one.scores] for one in named], lambda _: columns.table.place)
        theirs = pd.Series(ranks, [one.labels["algorithm"] for one in named], float).dropna()
        if len(theirs) > 1 and theirs.between(1, len(named)).all():
            paired = ours.reindex(theirs.index).to_numpy()
            agreement = np.sign(np.subtract.outer(paired, paired))
            agreement *= np.sign(np.subtract.outer(theirs.to_numpy(), theirs.to_numpy()))
            return bool((agreement < 0).sum() > 2 * (agreement > 0).sum())
    return False
