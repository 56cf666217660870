"""The groups that a run has noted, as groups.csv has them: [0 1 2] [5 7]."""

import re
from typing import NamedTuple

from malsbench.errors import InputError
from malsbench.problem.groups import Groups
from malsbench.store.attachments import GROUPS
from malsbench.store.stored import StoredStudy

_WRITTEN = re.compile(r"(\[[\d ]*\] ?)+")


class Grouping(NamedTuple):
    """The last groups that a run has noted, with all that is needed to score them."""

    evaluations: int
    variables: int
    found: Groups
    true: Groups | None  # None if the function has none

    def cells(self) -> list[object]:
        true = "" if self.true is None else _text(self.true)
        return [self.evaluations, self.variables, _text(self.found), true]


def _text(groups: Groups) -> str:
    return " ".join(f"[{' '.join(map(str, group))}]" for group in groups or [[]])


def _groups(text: str, variables: int) -> Groups:
    groups = [list(map(int, inside.split())) for inside in re.findall(r"\[([\d ]+)\]", text)]
    if not _WRITTEN.fullmatch(text) or any(max(group) >= variables for group in groups):
        raise ValueError(f"{text:.30} is no list of groups")
    return groups


def read_groupings(study: StoredStudy) -> list[Grouping | None]:
    """Each row's groups, or None where its run has noted none."""
    stored = GROUPS.by_run(study)

    def grouping(evaluations: str, variables: str, found: str, true: str) -> Grouping:
        dim = int(float(variables))
        known = _groups(true, dim) if true else None
        return Grouping(int(float(evaluations)), dim, _groups(found, dim), known)

    try:
        return [grouping(*stored[key][-1]) if key in stored else None for key in study.rows]
    except ValueError as error:
        path = study.folder / GROUPS.file_name
        raise InputError(f"{path} is damaged ({error}). Restore it, or move it away.") from None
