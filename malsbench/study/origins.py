"""Notes where a study's code lies, for `export --format archive`."""

from malsbench.files.origin import Origin, path_from
from malsbench.store.origins import Origins, read_origins, write_origins
from malsbench.study.inputs import places_elsewhere
from malsbench.study.plan import Study
from malsbench.system.optional import installed_version
from malsbench.user.origins import origin_of


def save_origins(study: Study) -> None:
    """Add today's origins to those that the study's folder has."""
    origins, home = read_origins(study.folder), study.folder.resolve()
    for variant in study.users_algorithms():
        origins.algorithms[variant.name] = variant.algorithm.origin(home)
    if study.own_suite:
        origins.suite = origin_of(study.own_suite.code, home)
    elif library := study.protocol.suite.library:
        origins.suite = Origin("", packages={library: installed_version(library) or ""})
    origins.elsewhere |= places_elsewhere(study.python_code())
    if study.shifts:
        origins.shifts = path_from(home, study.shifts)
    if origins != Origins():
        write_origins(study.folder, origins)
