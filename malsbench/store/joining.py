"""Whether new runs may join the study in a folder."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from malsbench.errors import InputError
from malsbench.store.protocol import Protocol
from malsbench.store.stored import MANIFEST, RUNS, StoredStudy, read_study
from malsbench.suites.own import Descriptions, own_suite


@dataclass(frozen=True)
class Joiner:
    """What a command brings to a folder."""

    protocol: Protocol
    algorithms: Mapping[str, dict[str, Any]]  # each label's entry in study.json
    problems: Descriptions = field(default_factory=dict)  # of a user's own suite
    users_labels: Collection[str] = ()
    harmless: bool = False  # the last change to the user's code changed no result
    # Version 0.2 took a Python algorithm's revision from its main file alone. This has that digest.
    single_file_revisions: Mapping[str, str] = field(default_factory=dict)


def load_for(folder: Path, joiner: Joiner) -> StoredStudy:
    """The folder's study, under the joiner's protocol. It is refused if its runs had another."""
    if (folder / MANIFEST).exists():
        study = read_study(folder)
    elif (folder / RUNS).exists():
        raise InputError(f"{folder} has a {RUNS} but no {MANIFEST}. Choose another with --out.")
    else:
        study = StoredStudy(folder, joiner.protocol)
    if study.rows:
        _check_protocol(study, joiner)
        _check_problems(study, joiner.problems)
    study.protocol = joiner.protocol
    study.problems = _joined(_with_runs(study), joiner.problems)
    if joiner.protocol.suite.own:
        suite = own_suite(joiner.protocol.suite.name, study.problems)
        study.protocol = replace(joiner.protocol, suite=suite)
    return study


def _check_protocol(study: StoredStudy, joiner: Joiner) -> None:
    stored, wanted = study.protocol.described(), joiner.protocol.described()
    for name in ("suite", *stored):
        if stored[name] == wanted[name]:
            continue
        if name != "shifts" or not joiner.protocol.suite.own:
            raise InputError(
                f"{study.folder} holds runs with {name} = {stored[name]}, not {wanted[name]}. "
                "Choose another folder with --out."
            )
        if not joiner.harmless:
            raise InputError(
                f"The code of {joiner.protocol.suite.title} has changed since the runs in "
                f"{study.folder} were made. Choose another folder with --out. Or, if the change "
                "altered none of its problems, add --harmless."
            )


def _check_problems(study: StoredStudy, problems: Descriptions) -> None:
    """No change of a function's bounds or minimum is harmless."""
    for dim, described in _with_runs(study).items():
        now = {one.name: one for one in problems.get(dim, [])}
        for old in described:
            if now.get(old.name, old) != old:
                raise InputError(
                    f"{old.name} has other bounds or another minimum than in the runs in "
                    f"{study.folder}. Choose another folder with --out, or give it a new name."
                )


def _with_runs(study: StoredStudy) -> Descriptions:
    """The stored descriptions of the functions that have runs."""
    used = {(row.key.dim, row.key.function) for row in study.rows}
    kept = {
        dim: [one for one in described if (dim, one.name) in used]
        for dim, described in study.problems.items()
    }
    return {dim: described for dim, described in kept.items() if described}


def _joined(stored: Descriptions, problems: Descriptions) -> Descriptions:
    """Today's functions at each dimension, and then the stored ones that are not among them."""
    return {
        dim: list(dict.fromkeys([*problems.get(dim, []), *stored.get(dim, [])]))
        for dim in sorted({*stored, *problems})
    }
