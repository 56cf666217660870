"""The keys that a table lacks, from where it stands: its titles, sheet, file and folder."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from malsbench.sources.hints import Hints, question
from malsbench.sources.layouts import words
from malsbench.sources.layouts.columns import NAMES

_SETTINGS = ("dim", "milestone", "run")
_PLACES = ("title", "sheet", "file", "folder")  # the nearest first


class Placed(NamedTuple):
    """Some scores, with the texts around them."""

    scores: pd.DataFrame
    source: str
    path: Path
    sheet: str
    titles: tuple[str, ...]  # its subtitle and its caption, where it has them
    folder_of_pattern: str  # if one has matched it. That gives any name that nothing else does.

    def texts(self, place: str) -> Sequence[str]:
        folder = self.path.absolute().parent.name
        others = {"sheet": self.sheet, "file": self.path.stem, "folder": folder}
        return self.titles if place == "title" else [others[place]]


def by_subtitle(
    scores: pd.DataFrame, source: str, path: Path, sheet: str, caption: str, folder_of_pattern: str
) -> list[Placed]:
    """The scores under each subtitle of a table."""
    parts = (
        scores.groupby(scores.pop("subtitle"), sort=False)
        if "subtitle" in scores
        else [("", scores)]
    )
    return [
        Placed(rows, source, path, sheet, tuple(filter(None, (x, caption))), folder_of_pattern)
        for x, rows in parts
    ]


def complete_keys(parts: Sequence[Placed], hints: Hints) -> list[pd.DataFrame]:
    """Each part's scores with all their keys. Dimensions, milestones and runs may stay absent."""
    found: list[dict[str, object]] = [_settings_of(part, hints) for part in parts]
    for role in NAMES:
        lacking = [i for i, part in enumerate(parts) if role not in part.scores]
        for i, name in zip(lacking, _names([parts[i] for i in lacking], role, hints), strict=True):
            found[i][role] = name
    return [
        part.scores.assign(**keys, source=part.source)
        for part, keys in zip(parts, found, strict=True)
    ]


def _settings_of(part: Placed, hints: Hints) -> dict[str, object]:
    """The dimension, the milestone and the run that the nearest text states, as in D = 30."""
    found: dict[str, object] = {}
    for role in (role for role in _SETTINGS if role not in part.scores):
        for place in _PLACES:
            is_stated = hints.role(place) == role
            for text in filter(None, part.texts(place)):
                number = words.split_setting(role, text)[1]
                if is_stated and number is None:
                    number = int(x[-1]) if (x := re.findall(r"\d+", text)) else None
                if number is not None or (is_stated and role != "dim"):
                    found.setdefault(role, number if role == "dim" else str(number or text))
    return found


def _names(parts: Sequence[Placed], role: str, hints: Hints) -> list[str]:
    """The algorithm or the function of each part, from the place that tells the parts apart."""
    stated = next((place for place in _PLACES if hints.role(place) == role), None)
    folders, of_file = defaultdict(set), defaultdict(list)
    for part in parts:
        folders[part.path.name].add(part.path.absolute().parent)
        of_file[part.path].append(part)
    outer = "folder" if any(len(own) > 1 for own in folders.values()) else "file"
    names: dict[int, str] = {}
    ending = _shared_ending([_without_settings(path.stem) for path in of_file])
    for own in of_file.values():
        by_place = {
            place: [_without_settings((*x.texts(place), "")[0]) for x in own] for place in _PLACES
        }
        inner = (place for place in ("title", "sheet") if len(set(by_place[place])) > 1)
        place = stated or next(inner, "" if own[0].folder_of_pattern else outer)
        if not place:
            names |= {id(part): part.folder_of_pattern for part in own}
            continue
        texts = _differences(by_place[place]) if place == "title" else by_place[place]
        if place in ("file", "folder"):
            texts = [words.without_score_words(text.removesuffix(ending)) for text in texts]
        for part, text in zip(own, texts, strict=True):
            if not text:
                doubt = f"nothing names the {role}. Add a column for it."
                raise question(part.source, doubt, *(f"{role}={other}" for other in _PLACES))
            names[id(part)] = words.function_in(text) if role == "function" else text
    return [names[id(part)] for part in parts]


def _shared_ending(stems: Sequence[str]) -> str:
    """An ending such as _best_fit, if several files all have it. It is no part of their names."""
    if len(set(stems)) < 2:
        return ""
    endings = (stems[0][found.start() :] for found in re.finditer("[ _-]", stems[0]))
    shared = (x for x in endings if words.kind_of(x) and all(stem.endswith(x) for stem in stems))
    return next(shared, "")


def _without_settings(text: str) -> str:
    for role in _SETTINGS:
        text = words.split_setting(role, text)[0]
    return text


def _words_in_common(texts: Sequence[list[str]]) -> int:
    """The number of words with which all the texts start."""
    places = list(zip(*texts, strict=False))
    return next((i for i, found in enumerate(places) if len(set(found)) > 1), len(places))


def _differences(captions: Sequence[str]) -> list[str]:
    """The captions without the words that all of them start with or end with."""
    split = [re.sub(r"^Tab\w+\.? \w+[.:]", "", caption).split() for caption in captions]
    if len(set(captions)) > 1:
        start = _words_in_common(split)
        end = _words_in_common([own[start:][::-1] for own in split])
        if all(len(own) > start + end for own in split):
            split = [own[start : len(own) - end] for own in split]
    return [words.trimmed(" ".join(own)) for own in split]
