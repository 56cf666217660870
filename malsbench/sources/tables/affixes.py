"""Titles that hold two things, such as Heron_mean or "Heron (D = 30)"."""

import re
from collections import defaultdict

from malsbench.sources.tables import words
from malsbench.sources.tables.words import Kind

_CENTRAL = {Kind.MEAN, Kind.MEDIAN}


def split_statistics(titles: list[str]) -> tuple[list[str], list[str]] | None:
    """The names and the statistics, if the titles show that pattern together.

    One title is no proof: DE_best is an algorithm.
    """
    distinct = set(titles)
    if len(distinct) > 10_000:
        return None
    parts = {title: words.split_statistic(title) for title in distinct}
    kinds: dict[str, set[Kind | None]] = defaultdict(set)
    for name, statistic in parts.values():
        kinds[name].add(words.kind_of(statistic))
    central = [found for found in kinds.values() if found & _CENTRAL]
    several = [found for found in kinds.values() if len(found) > 1]
    paired = len(several) > 1 or any(len(found) > 1 for found in central)
    if not (paired or len(central) == len(kinds) > 1):
        return None
    # A name with only a doubtful affix keeps it.
    whole = {
        n for n, found in kinds.items() if len(found) == 1 and not found & {*_CENTRAL, Kind.PLAIN}
    }
    pairs = [(title, "") if parts[title][0] in whole else parts[title] for title in titles]
    return [name for name, _ in pairs], [statistic for _, statistic in pairs]


def split_settings(role: str, titles: list[str]) -> tuple[list[str], list[str]] | None:
    """The names, and the dim, milestone or run that every one of the titles ends or starts with."""
    parts = [words.split_setting(role, title) for title in titles]
    if any(number is None for _, number in parts):
        return None
    names = [name for name, _ in parts]
    if any(names) and len(set(names)) == len(names):  # then it is part of each name
        return None
    return names, [str(number) for _, number in parts]


def split_crossed(titles: list[str]) -> tuple[list[str], list[str]] | None:
    """Two lists, if the titles are every pair of some first and some second names: DE_F1, …"""
    for pattern in (r"(.+?)[ _](.+)", r"(.+)[ _](.+)"):
        found = [match.groups() for title in titles if (match := re.fullmatch(pattern, title))]
        firsts, seconds = [pair[0] for pair in found], [pair[1] for pair in found]
        sizes = len(set(firsts)), len(set(seconds))
        if len(found) == len(titles) and min(sizes) > 1 and sizes[0] * sizes[1] == len(set(titles)):
            return firsts, seconds
    return None
