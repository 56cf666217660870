"""One revision of each algorithm has the plain name. The others are its variants, as ma-ssw@1."""

import pandas as pd

from malsbench.algorithms.registry import REGISTRY
from malsbench.algorithms.revisions import revision
from malsbench.errors import listed
from malsbench.sources.observations import from_studies
from malsbench.store.labels import family, revision_label


def label_revisions(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Give runs of different revisions of an algorithm different labels."""
    ours, labels, outdated = frame[from_studies(frame)], frame["algorithm"].copy(), []
    families = {label: family(label) for label in ours["algorithm"].unique()}
    for name, rows in ours.groupby(ours["algorithm"].map(families)):
        leading = _leading(name, rows)
        if name in REGISTRY and leading != revision(name):
            outdated.append(f"{name} is revision {leading}, not {revision(name)}")
        others = rows[rows["revision"] != leading]
        if len(others):
            labels[others.index] = list(
                map(revision_label, others["algorithm"], others["revision"])
            )
            aside = listed(labels[others.index].unique(), most=3)
            notes.append(f"Another revision of {name} made the runs of {aside}. They stand apart.")
    if outdated:
        notes.append(
            f"Other code than today's made some of these runs: {'; '.join(outdated)}. "
            "Repeat their `malsbench run` to add today's."
        )
    return frame.assign(algorithm=labels)


def _leading(name: str, rows: pd.DataFrame) -> str:
    """Today's, or else the latest: by number if it is ours, and as the studies say if not."""

    def precedence(candidate: str) -> tuple[object, ...]:
        own, number = rows[rows["revision"] == candidate], candidate.partition("+")[0]
        if name in REGISTRY:
            return candidate == revision(name), len(number), number, len(own)
        return not own["superseded"].all(), len(own)

    return str(max(rows["revision"].unique(), key=precedence))
