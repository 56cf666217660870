"""Notes where a study's code lies, and which packages it imports, for `export --format archive`."""

import sys
from collections.abc import Iterable
from importlib.metadata import packages_distributions
from pathlib import Path

from malsbench.algorithms.registry import LIBRARIES
from malsbench.store.origins import Origin, Origins, path_from, read_origins, write_origins
from malsbench.study.inputs import places_elsewhere
from malsbench.study.plan import Study
from malsbench.study.variants import Foreign
from malsbench.system.optional import installed_version
from malsbench.user.algorithm import UserAlgorithm
from malsbench.user.code import Code
from malsbench.user.imports import imports_in
from malsbench.user.programs.program import Program


def save_origins(study: Study) -> None:
    """Add today's origins to those that the study's folder has."""
    origins, home = read_origins(study.folder), study.folder.resolve()
    for variant in study.users_algorithms():
        assert variant.users is not None
        origins.algorithms[variant.name] = _of_algorithm(variant.users, home)
    if study.own_suite:
        origins.suite = _of_code(study.own_suite.code, home)
    elif library := study.protocol.suite.library:
        origins.suite = Origin("", packages={library: installed_version(library) or ""})
    origins.elsewhere |= places_elsewhere(study.python_code())
    if study.shifts:
        origins.shifts = path_from(home, study.shifts)
    if origins != Origins():
        write_origins(study.folder, origins)


def _of_algorithm(algorithm: Foreign, home: Path) -> Origin:
    if isinstance(algorithm, UserAlgorithm):
        return _of_code(algorithm.code, home)
    if isinstance(algorithm, Program):
        folder = algorithm.snapshot.working_folder
        scripts = [x for path, x in algorithm.snapshot.others.items() if path.endswith(".py")]
        return Origin(
            folder=path_from(home, folder),
            command=list(algorithm.words),
            depends_on=[path_from(folder, path) for path in algorithm.depends_on],
            packages=_packages(scripts, [Path(x).stem for x in algorithm.snapshot.others]),
        )
    return Origin("", packages={LIBRARIES[algorithm.library].distribution: algorithm.version})


def _of_code(code: Code, home: Path) -> Origin:
    folder = code.snapshot.working_folder
    location = path_from(folder, code.file) if code.file else code.module
    sources = [code.source, *code.snapshot.sources.values()]
    if code.module and code.module not in code.modules:  # it is itself an installed package's
        sources.append(f"import {code.module}".encode())
    return Origin(
        folder=path_from(home, folder),
        spec=f"{location}:{code.function_name}" if location and not code.given_name else "",
        search_path=[path_from(folder, path) for path in code.search_path if code.module],
        depends_on=[path_from(folder, path) for path in code.depends_on],
        packages=_packages(sources, code.modules),
        files=[path_from(folder, path) for path in code.snapshot.counted()],
        modules={name: path_from(folder, path) for name, path in code.modules.items()},
    )


def _packages(sources: Iterable[bytes], local: Iterable[str]) -> dict[str, str]:
    """The version of each installed package that some sources import, by its name for pip."""
    imported = {name.partition(".")[0] for source in sources for name in imports_in(source)}
    imported -= {*local, *sys.stdlib_module_names, "malsbench"}
    versions = {name: installed_version(name) for name in imported}
    if unnamed := [name for name, version in versions.items() if not version]:
        known = packages_distributions()  # this is slow, so it is left for names such as sklearn
        found = [x for name in unnamed for x in known.get(name, ()) if x]  # a broken one is None
        versions |= {name: installed_version(name) for name in found}
    return {name: version for name, version in sorted(versions.items()) if version}
