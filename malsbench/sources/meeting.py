"""Refuses an algorithm that no other can be compared with, which shows a misread name."""

import pandas as pd

from malsbench.errors import InputError, listed
from malsbench.options import option
from malsbench.sources.observations import NO_DIM, PUBLISHED_TAGS, from_studies
from malsbench.suites.suite import Suite


def check_all_meet(observations: pd.DataFrame, suite: Suite | None) -> None:
    """Every algorithm must share a function and a dimension with another.

    Sharing only a few of its own, and few of the others', is taken for chance: with its names
    swapped, f10 at D = 10 is still itself. Studies alone are not checked: we wrote their names.
    """
    is_published = observations["tag"].isin(PUBLISHED_TAGS)
    if (from_studies(observations) | is_published).all():
        return
    if suite and suite.has_fixed_dims:  # a table need not state them
        observations = observations.assign(dim=NO_DIM)
    cells = observations[["algorithm", "function", "dim"]].drop_duplicates()
    is_shared = cells.groupby(["function", "dim"])["algorithm"].transform("nunique") > 1
    counts = is_shared.groupby(cells["algorithm"], sort=False).agg(["sum", "size"])
    usual = counts["sum"].median()
    is_by_chance = (2 * counts["sum"] < counts["size"]) & (2 * counts["sum"] < usual)
    lonely = counts.index[(counts["sum"] == 0) | is_by_chance]
    lonely = lonely.difference(observations["algorithm"][is_published].unique(), sort=False)
    if len(counts) > 1 and len(lonely):
        is_own = cells["algorithm"] == lonely[0]
        how_many = "hardly any" if counts["sum"][lonely[0]] else "no"
        raise InputError(
            f"{lonely[0]} shares {how_many} function and dimension with any other. It has "
            f"{_places(cells[is_own])}, and the others have {_places(cells[~is_own])}. Give them "
            f"the same names and dimensions, or choose algorithms with {option('alg')}."
        )


def _places(cells: pd.DataFrame) -> str:
    dims = sorted(set(cells["dim"]) - {NO_DIM})
    where = (
        f"at D = {listed(dims, 4)}" if dims else f"with no dimension, which {option('dim')} gives"
    )
    return f"{listed(cells['function'].unique(), 3)} {where}"
