"""One revision of each algorithm has the plain name. The others are its variants, as ma-ssw@1."""

import numpy as np
import pandas as pd

from malsbench.algorithms.registry import REGISTRY, is_rival, library_of
from malsbench.algorithms.revisions import released, revision
from malsbench.errors import listed
from malsbench.files.contents import joint_digest
from malsbench.notes import Note
from malsbench.store.labels import Label
from malsbench.store.protocol import OK

_TOLERANCE = 1e-5  # of an error, which a spreadsheet may have rounded
_SAME_RUN = ["algorithm", "function", "dim", "run", "suite", "seed", "budget", "shifts"]
_SAME_RUN += ["early_stop", "solved", "machine_kind", "redefined"]


def label_revisions(runs: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """Give the runs of different revisions of an algorithm different labels."""
    runs, notes = _split_by_results(runs)
    labels, outdated = runs["algorithm"].copy(), []
    read = {text: Label.read(text) for text in labels.unique()}
    used = runs[["algorithm", "revision", "superseded", "last_used"]]
    for name, rows in used.groupby(labels.map({text: x.name for text, x in read.items()})):
        leading = _leading(name, rows)
        if name in REGISTRY and leading != str(released()[name][0]) and leading != revision(name):
            outdated.append(f"{name} is revision {leading}, not {revision(name)}")
        if is_rival(name) and not leading.endswith(library_of(name).end_of_revision):
            outdated.append(f"{name} had an earlier adapter, which could hold it back")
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


def _split_by_results(runs: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """Give a study a revision of its own, where it has the same run as another but not its result.

    That is a replay which has been made already. It shows that some data or library has changed.
    """
    if runs["source"].nunique() < 2:
        return runs, []
    names = runs["algorithm"].map({x: Label.read(x).name for x in runs["algorithm"].unique()})
    has_users_code = ~names.isin(REGISTRY) | (runs["suite_code"] != "")
    must_repeat = has_users_code & runs["repeats"] & ~runs["noisy"] & (runs["status"] == OK)
    revisions, notes = runs["revision"].copy(), []
    for (name, old), rows in runs[must_repeat].groupby([names, "revision"]):
        agreeing: dict[str, pd.DataFrame] = {}  # the runs so far, by their new revision
        for source, own in rows.sort_values("last_used", kind="stable").groupby(
            "source", sort=False
        ):
            new = next((x for x, others in agreeing.items() if _agree(own, others)), None)
            if new is None and agreeing:
                digest = joint_digest([old, source])
                new = f"{old}+{digest}" if name in REGISTRY else digest
                notes.append(
                    Note(
                        f"{source} has the same runs of {name} as another study, but with other "
                        "results. So they are taken for two revisions."
                    )
                )
            new = new or old
            agreeing[new] = pd.concat([agreeing.get(new), own])
            revisions[(names == name) & (runs["revision"] == old) & (runs["source"] == source)] = (
                new
            )
    return runs.assign(revision=revisions), notes


def _agree(first: pd.DataFrame, second: pd.DataFrame) -> bool:
    """Whether all the runs that both have are alike in their errors."""
    both = first.merge(second, on=_SAME_RUN)
    return bool(np.isclose(both["error_x"], both["error_y"], _TOLERANCE, 0).all())


def _leading(name: str, rows: pd.DataFrame) -> str:
    """The newest revision: today's or the highest if it is ours, and else the one used last."""

    def precedence(candidate: str) -> tuple[object, ...]:
        own, number = rows[rows["revision"] == candidate], candidate.partition("+")[0]
        if name in REGISTRY:
            return candidate == revision(name), len(number), number, len(own)
        return own["last_used"].max(), not own["superseded"].all(), len(own)

    candidates = rows["revision"].unique()
    return str(candidates[0] if len(candidates) == 1 else max(candidates, key=precedence))
