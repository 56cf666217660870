"""Whether new runs may join the study in a folder."""

from dataclasses import replace
from pathlib import Path

import msgspec

from malsbench.errors import InputError, listed
from malsbench.files.contents import differing_files
from malsbench.files.origin import path_from
from malsbench.options import option
from malsbench.store.manifest import MANIFEST, Manifest, read_manifest
from malsbench.store.migration import with_stop_rule_of
from malsbench.store.origins import read_origins
from malsbench.store.protocol import BUILT_IN_SHIFTS, OK, Protocol
from malsbench.store.stored import RUNS, StoredStudy, read_study
from malsbench.suites.own import Description, Descriptions, own_suite


def suites_files_in(folder: Path) -> dict[str, str]:
    """The digests of the further files that the user's suite has read in a folder's runs."""
    if not (folder / MANIFEST).exists():
        return {}
    contents = read_manifest(folder / MANIFEST)[0].protocol.contents
    return dict(contents.read) if contents else {}


def load_for(
    folder: Path, protocol: Protocol, problems: Descriptions, harmless: bool = False
) -> StoredStudy:
    """The folder's study, ready for runs of this protocol. It is refused if its runs had another.

    `problems` describe a user's own suite. `harmless` says that a change to its code changed none.
    """
    if (folder / MANIFEST).exists():
        study = read_study(folder)
    elif (folder / RUNS).exists():
        raise InputError(
            f"{folder} has a {RUNS} but no {MANIFEST}. Choose another with {option('out')}."
        )
    else:
        study = StoredStudy(folder, Manifest(protocol))
    if study.rows and protocol.suite.own:
        protocol = with_stop_rule_of(study.protocol, protocol)
    if study.rows:
        _check_protocol(study, protocol)
    if study.rows and protocol.suite.own:
        _check_contents(study, protocol, harmless)
        _drop_failures_on_changed_functions(study, protocol, problems)
    if protocol.suite.own:
        problems = _joined_problems(study, problems)
        protocol = replace(protocol, suite=own_suite(protocol.suite.name, problems))
    study.manifest.protocol, study.manifest.problems = protocol, problems
    return study


def functions_with_results(study: StoredStudy) -> set[tuple[int, str]]:
    """The dimension and the name of each function that has a finished run."""
    return {(key.dim, key.function) for key, row in study.rows.items() if row.status == OK}


def _check_protocol(study: StoredStudy, protocol: Protocol) -> None:
    if difference := study.protocol.difference_from(protocol):
        raise InputError(
            f"{study.folder} holds runs with {difference}. Choose another folder with "
            f"{option('out')}. Or, to add to this one, {_how_to_match(study, protocol)}."
        )


def _how_to_match(study: StoredStudy, wanted: Protocol) -> str:
    """The flags that give a study's protocol, and those of the user's that would not."""
    stored, origins = study.protocol, read_origins(study.folder)
    suite = stored.suite.name
    if origins.suite and origins.suite.spec:
        suite = origins.suite.spec
    give = [option("suite", suite), option("seed", stored.seed)]
    leave = []
    if stored.evals or stored.evals_per_dim:
        name = "evals" if stored.evals else "evals-per-dim"
        give.append(option(name, stored.evals or stored.evals_per_dim))
    elif wanted.evals or wanted.evals_per_dim != wanted.suite.evals_per_dim:
        leave.append(option("evals" if wanted.evals else "evals-per-dim"))
    if not stored.early_stop:
        give.append(option("no-early-stop", True))
    elif not wanted.early_stop:
        leave.append(option("no-early-stop"))
    if stored.shifts != BUILT_IN_SHIFTS:
        path = path_from(Path.cwd(), study.folder / origins.shifts) if origins.shifts else "PATH"
        give.append(option("shifts", path))
    elif wanted.shifts != BUILT_IN_SHIFTS:
        leave.append(option("shifts"))
    text = f"give {' '.join(give)}" + (f", and leave out {listed(leave)}" if leave else "")
    if stored.until_groups != wanted.until_groups:
        return f"use `malsbench {'groups' if stored.until_groups else 'run'}`, and {text}"
    return text


def _has_same_contents(study: StoredStudy, protocol: Protocol) -> bool:
    stored, today = study.protocol.contents, protocol.contents
    return bool(stored and today and stored.is_same(today))


def _check_contents(study: StoredStudy, protocol: Protocol, harmless: bool) -> None:
    """Refuse a suite whose code has changed since a run finished, unless the user vouches."""
    names = sorted({name for _, name in functions_with_results(study)})
    if names and not harmless and not _has_same_contents(study, protocol):
        stored, today = study.protocol.contents, protocol.contents
        files = listed(differing_files(today.read, stored.read), 3) if stored and today else ""
        what = f"{files}, which {protocol.suite.title} reads," if files else ""
        raise InputError(
            f"{what or f'The code of {protocol.suite.title}'} has changed since the runs in "
            f"{study.folder} were made. Choose another folder with {option('out')}. Or, if the "
            f"change altered no value of {listed(names, 4)}, add {option('harmless', True)}."
        )


def _drop_failures_on_changed_functions(
    study: StoredStudy, protocol: Protocol, problems: Descriptions
) -> None:
    """A function without a finished run may change freely. Its failed runs then tell nothing."""
    today = {(dim, one.name): one for dim, described in problems.items() for one in described}
    finished, is_same_code = functions_with_results(study), _has_same_contents(study, protocol)
    for key in [key for key in study.rows if (key.dim, key.function) not in finished]:
        old, new = study.description_of(key), today.get((key.dim, key.function))
        if not is_same_code or (old and new and new.difference_from(old)):
            del study.rows[key]
            study.is_tidy = False


def _joined_problems(study: StoredStudy, problems: Descriptions) -> Descriptions:
    """Today's functions at each dimension, and then the others that have runs."""
    used, finished = {(key.dim, key.function) for key in study.rows}, functions_with_results(study)
    joined = {dim: {one.name: one for one in described} for dim, described in problems.items()}
    for dim, described in study.manifest.problems.items():
        for old in (one for one in described if (dim, one.name) in used):
            new = joined.setdefault(dim, {}).setdefault(old.name, old)
            if (dim, old.name) in finished:
                joined[dim][old.name] = _continued(old, new)
    return {dim: list(joined[dim].values()) for dim in sorted(joined)}


def _continued(old: Description, new: Description) -> Description:
    """A function with results keeps its first probes, so that small changes cannot add up."""
    return msgspec.structs.replace(
        old, probes=old.probes or new.probes, noisy=old.noisy or new.noisy
    )
