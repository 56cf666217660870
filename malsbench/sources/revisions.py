"""One revision of each algorithm has the plain name. The others are its variants, as ma-ssw@1."""

import pandas as pd

from malsbench.algorithms.registry import REGISTRY
from malsbench.algorithms.revisions import released, revision
from malsbench.errors import listed
from malsbench.notes import Note
from malsbench.store.labels import Label


def label_revisions(runs: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """Give the runs of different revisions of an algorithm different labels."""
    labels, notes, outdated = runs["algorithm"].copy(), [], []
    read = {text: Label.read(text) for text in labels.unique()}
    used = runs[["algorithm", "revision", "superseded", "last_used"]]
    for name, rows in used.groupby(labels.map({text: x.name for text, x in read.items()})):
        leading = _leading(name, rows)
        if name in REGISTRY and leading != str(released()[name][0]) and leading != revision(name):
            outdated.append(f"{name} is revision {leading}, not {revision(name)}")
        if len(others := rows[rows["revision"] != leading]):
            pairs = zip(others["algorithm"], others["revision"], strict=True)
            labels[others.index] = [str(read[text].at(old)) for text, old in pairs]
            aside = listed(labels[others.index].unique(), most=3)
            notes.append(
                Note(f"Another revision of {name} made the runs of {aside}. They stand apart.")
            )
    if outdated:
        notes.append(
            Note(
                f"Other code than today's made some of these runs: {'; '.join(outdated)}. "
                "Repeat their `malsbench run` to add today's."
            )
        )
    return runs.assign(algorithm=labels), notes


def _leading(name: str, rows: pd.DataFrame) -> str:
    """The newest revision: today's or the highest if it is ours, and else the one used last."""

    def precedence(candidate: str) -> tuple[object, ...]:
        own, number = rows[rows["revision"] == candidate], candidate.partition("+")[0]
        if name in REGISTRY:
            return candidate == revision(name), len(number), number, len(own)
        return own["last_used"].max(), not own["superseded"].all(), len(own)

    candidates = rows["revision"].unique()
    return str(candidates[0] if len(candidates) == 1 else max(candidates, key=precedence))
