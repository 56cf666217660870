"""Whether new runs may join the study in a folder."""

from dataclasses import replace
from pathlib import Path

from malsbench.errors import InputError
from malsbench.store.manifest import MANIFEST, Manifest
from malsbench.store.protocol import Protocol
from malsbench.store.stored import RUNS, StoredStudy, read_study
from malsbench.suites.own import Descriptions, own_suite


def load_for(
    folder: Path, protocol: Protocol, problems: Descriptions, harmless: bool = False
) -> StoredStudy:
    """The folder's study, ready for runs of this protocol. It is refused if its runs had another.

    `problems` describe a user's own suite. `harmless` says that a change to its files changed none.
    """
    if (folder / MANIFEST).exists():
        study = read_study(folder)
    elif (folder / RUNS).exists():
        raise InputError(f"{folder} has a {RUNS} but no {MANIFEST}. Choose another with --out.")
    else:
        study = StoredStudy(folder, Manifest(protocol))
    if study.rows and protocol.suite.own:  # the study keeps the rule by which its runs stopped
        stops = study.protocol.early_stop and (protocol.early_stop or not study.protocol.solved)
        protocol = replace(protocol, solved=study.protocol.solved, early_stop=stops)
    if study.rows:
        _check_protocol(study, protocol)
    problems = _joined_problems(study, problems)
    if study.rows and study.protocol.shifts != protocol.shifts and not harmless:
        raise InputError(
            f"The code of {protocol.suite.title} has changed since the runs in {folder} were made. "
            "Choose another folder with --out. Or, if the change altered none of its problems, "
            "add --harmless."
        )
    if protocol.suite.own:
        protocol = replace(protocol, suite=own_suite(protocol.suite.name, problems))
    study.manifest.protocol, study.manifest.problems = protocol, problems
    return study


def _check_protocol(study: StoredStudy, protocol: Protocol) -> None:
    stored, wanted = study.protocol.described(), protocol.described()
    for name in stored:
        if stored[name] != wanted[name] and not (name == "shifts" and protocol.suite.own):
            was, now = (side[name] for side in (stored, wanted))
            raise InputError(
                f"{study.folder} holds runs with {name} = {was}, not {now}. "
                "Choose another folder with --out."
            )


def _joined_problems(study: StoredStudy, problems: Descriptions) -> Descriptions:
    """Today's functions at each dimension, and then the others that have runs.

    A function with runs keeps its first probes, so that small changes cannot add up unnoticed.
    """
    used = {(key.dim, key.function) for key in study.rows}
    joined = {dim: {one.name: one for one in described} for dim, described in problems.items()}
    for dim, described in study.manifest.problems.items():
        for old in (one for one in described if (dim, one.name) in used):
            new = joined.setdefault(dim, {}).get(old.name, old)
            if difference := new.difference_from(old):
                raise InputError(
                    f"{old.name} has {difference} than in the runs in {study.folder}, so it is "
                    "another problem. Choose another folder with --out, or give it a new name."
                )
            joined[dim][old.name] = old if old.probes else new
    return {dim: list(joined[dim].values()) for dim in sorted(joined)}
