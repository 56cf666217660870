"""One revision of each algorithm has the plain name. The others are marked, as in ma-ssw@1."""

import json
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from malsbench.algorithms.registry import REGISTRY, is_borrowed, library_of
from malsbench.algorithms.revisions import released, revision
from malsbench.errors import Flag, Unfair, Way, listed
from malsbench.files.contents import differing_files, joint_digest, revision_with
from malsbench.notes import Note, left_out
from malsbench.options import option
from malsbench.sources.observations import from_studies
from malsbench.sources.reading import Reading
from malsbench.store.labels import Label
from malsbench.store.protocol import OK

_TOLERANCE = 1e-5  # of an error, which a spreadsheet may have rounded
_SAME_RUN = ["algorithm", "function", "dim", "run", "suite", "seed", "budget", "shifts"]
_SAME_RUN += ["early_stop", "solved", "machine_kind", "redefined", "until_groups"]


def label_revisions(studies: Reading) -> Reading:
    """Give the runs of different revisions of an algorithm different labels."""
    runs, notes = _split_by_results(_split_by_files(studies.observations))
    labels, outdated, undecided = runs["algorithm"].copy(), [], {}
    read = {text: Label.read(text) for text in labels.unique()}
    used = runs[["algorithm", "revision", "superseded", "source"]]
    for name, rows in used.groupby(labels.map({text: x.name for text, x in read.items()})):
        newest = _newest(name, rows)
        leading = newest[0] if len(newest) == 1 else ""
        if len(newest) > 1 or (not newest and rows["revision"].nunique() > 1):
            sources = rows.groupby("revision", sort=False)["source"].unique()
            candidates = newest or list(sources.index)
            undecided[name] = {x: [str(Path(y).parent) for y in sources[x]] for x in candidates}
        if leading and (reason := _why_outdated(name, leading)):
            outdated.append(reason)
        if len(others := rows[rows["revision"] != leading]):
            pairs = zip(others["algorithm"], others["revision"], strict=True)
            labels[others.index] = [str(read[text].at(old)) for text, old in pairs]
            aside = listed(labels[others.index].unique(), most=3)
            notes.append(
                left_out(
                    f"Another revision of {name} made the runs of {aside}. They are left "
                    f"out, unless {option('alg')} names them."
                )
            )
    if outdated:
        notes.append(
            Note(
                f"Other code than today's made some of these runs: {'; '.join(outdated)}. "
                "Repeat their `malsbench run` to add today's."
            )
        )
    runs = runs.assign(algorithm=labels)
    return replace(studies, observations=runs, notes=studies.notes + notes, undecided=undecided)


def without_superseded(runs: pd.DataFrame, named: Collection[str]) -> pd.DataFrame:
    """The observations without the studies' other revisions, but for those that are named."""
    ours = from_studies(runs)
    labels = [x for x in runs["algorithm"][ours].unique() if Label.read(x).revision]
    return runs[~(ours & runs["algorithm"].isin(set(labels) - set(named)))]


def _why_outdated(name: str, leading: str) -> str | None:
    """What shows that today's code of one of our algorithms, or of an adapter, is another."""
    if name in REGISTRY and leading != str(released()[name][0]) and leading != revision(name):
        return f"{name} is revision {leading}, not {revision(name)}"
    if is_borrowed(name) and not leading.endswith(library_of(name).end_of_revision):
        return f"{name} had an earlier adapter, which could hold it back"
    return None


def check_decided(reading: Reading, settled: Collection[str], named: Sequence[str]) -> None:
    """Ask which revision is the newest, unless the user has `settled` that by naming one.

    `named` are the labels that --alg has chosen, if it is given.
    """
    labels = list(map(Label.read, reading.observations["algorithm"].unique()))
    for name, folders in reading.undecided.items():
        own = [label for label in labels if label.name == name and label.revision]
        if any(str(x) in settled for x in own) or (named and not set(map(str, own)) & set(named)):
            continue
        ways = [
            Way(
                [Flag("rename", f"{x}={x.at('')}") for x in own if x.revision == candidate],
                f"takes the revision in {listed(where, 3)} for the newest",
            )
            for candidate, where in folders.items()
        ]
        raise Unfair(
            f"{name} has runs of {len(folders)} revisions, and no study says which is the newest.",
            ways,
        )


def _split_by_files(runs: pd.DataFrame) -> pd.DataFrame:
    """Give a study a revision of its own, where its code has read other data than in another."""
    revisions, with_files = runs["revision"].copy(), runs[runs["files_read"] != "{}"]
    oldest_first = with_files.sort_values(["superseded", "last_used"], ascending=[False, True])
    for old, rows in oldest_first.groupby("revision"):
        first: dict[str, str] = {}  # the digest with which each file was first seen
        for text, own in rows.groupby("files_read", sort=False):
            read = json.loads(text)
            revisions[own.index] = revision_with(old, differing_files(read, first))
            first = read | first
    return runs.assign(revision=revisions)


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


def _newest(name: str, rows: pd.DataFrame) -> list[str]:
    """The revisions that nothing has superseded. Of ours, that is today's or else the highest."""

    def precedence(candidate: str) -> tuple[object, ...]:
        number, runs = candidate.partition("+")[0], (rows["revision"] == candidate).sum()
        return candidate == revision(name), len(number), number, runs

    candidates = list(map(str, rows["revision"].unique()))
    if name in REGISTRY:
        return candidates if len(candidates) == 1 else [max(candidates, key=precedence)]
    superseded = set(rows["revision"][rows["superseded"]])
    left = [candidate for candidate in candidates if candidate not in superseded]
    return [candidate for candidate in left if not _why_outdated(name, candidate)] or left
