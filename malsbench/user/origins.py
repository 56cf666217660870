"""Finds where a user's code lies, and which packages it imports."""

import sys
from collections.abc import Iterable
from importlib.metadata import packages_distributions
from pathlib import Path

from malsbench.files.origin import Origin, path_from
from malsbench.system.optional import installed_version
from malsbench.user.code import Code
from malsbench.user.imports import imports_in


def origin_of(code: Code, home: Path) -> Origin:
    """The origin of some Python code, as seen from a study's folder."""
    folder = code.snapshot.working_folder
    location = path_from(folder, code.file) if code.file else code.module
    sources = [code.source, *code.snapshot.sources.values()]
    if code.module and code.module not in code.modules:  # it is itself an installed package's
        sources.append(f"import {code.module}".encode())
    return Origin(
        folder=path_from(home, folder),
        spec=f"{location}:{code.function_name}" if location else "",
        search_path=[path_from(folder, path) for path in code.search_path if code.module],
        depends_on=[path_from(folder, path) for path in code.depends_on],
        packages=packages_of(sources, code.modules),
        files=[path_from(folder, path) for path in code.snapshot.counted()],
        modules={name: path_from(folder, path) for name, path in code.modules.items()},
    )


def packages_of(sources: Iterable[bytes], local: Iterable[str]) -> dict[str, str]:
    """The version of each installed package that some sources import, by its name for pip."""
    imported = {name.partition(".")[0] for source in sources for name in imports_in(source)}
    imported -= {*local, *sys.stdlib_module_names, "malsbench"}
    versions = {name: installed_version(name) for name in imported}
    if unnamed := [name for name, version in versions.items() if not version]:
        known = packages_distributions()  # this is slow, so it is left for names such as sklearn
        found = [x for name in unnamed for x in known.get(name, ()) if x]  # a broken one is None
        versions |= {name: installed_version(name) for name in found}
    return {name: version for name, version in sorted(versions.items()) if version}
