"""`malsbench merge`: the runs of some studies, as one new study."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import msgspec
import pandas as pd

from malsbench.algorithms.registry import built_in_name, is_borrowed
from malsbench.errors import InputError, listed
from malsbench.files.contents import joint_digest
from malsbench.files.origin import Origin, path_from
from malsbench.files.writing import make_folder
from malsbench.options import option
from malsbench.sources.choosing import named_algorithms, parameters_in
from malsbench.sources.conditions import under_equal_conditions
from malsbench.sources.reading import joined
from malsbench.sources.renaming import old_and_new
from malsbench.sources.revisions import label_revisions
from malsbench.sources.studies import read_folder
from malsbench.store.copying import Taken, write_copy
from malsbench.store.labels import Label
from malsbench.store.manifest import Manifest, Record
from malsbench.store.origins import Origins, read_origins, write_origins
from malsbench.store.outlook import add_wanted, read_wanted
from malsbench.store.protocol import OK, RunKey
from malsbench.store.stored import StoredStudy
from malsbench.suites.own import Description, own_suite
from malsbench.user.parameters import check_name


def merge_studies(
    folders: Sequence[Path],
    out: Path,
    chosen: Sequence[str],
    renames: Sequence[str],
    harmless: bool,
) -> tuple[StoredStudy, int]:
    """Write the new study. Returns it, and the number of runs that several sources had."""
    reading = joined(map(read_folder, folders))
    if reading.observations.empty:
        raise InputError(f"{folders[0]} has no runs yet. Make some with `malsbench run`.")
    runs = label_revisions(reading).observations
    if chosen:
        labels = list(runs["algorithm"].unique())
        named = named_algorithms(labels, chosen, {}, parameters=parameters_in(reading))
        runs = runs[runs["algorithm"].isin(named)]
    runs = runs.assign(label=runs["algorithm"].map(_new_labels(runs, renames)), tag="")
    studies = {source: reading.studies[source] for source in runs["source"].unique()}
    _check_one_protocol(list(studies.values()))
    under_equal_conditions(runs, next(iter(studies.values())).protocol.suite, harmless)
    merger = _Merger(out, list(studies.values()))
    for source, own in runs.groupby("source", sort=False):
        merger.add(studies[source], own)
    merger.write()
    return merger.new, len(runs) - len(merger.new.rows)


def _check_one_protocol(studies: Sequence[StoredStudy]) -> None:
    first, *others = studies
    for other in others:
        if difference := other.protocol.difference_from(first.protocol):
            raise InputError(
                f"{other.folder} holds runs with {difference} as in {first.folder}, and a study "
                "has only one protocol. Keep them apart, and give both to `malsbench stats`."
            )


def _new_labels(runs: pd.DataFrame, renames: Sequence[str]) -> dict[str, str]:
    """The new label of each old one. A plain name is changed in all its variants and revisions."""
    labels = {text: Label.read(text) for text in runs["algorithm"].unique()}
    new = dict(labels)
    for item in renames:
        given, name = old_and_new(item, list(labels))
        old = labels[named_algorithms(list(labels), [given], {})[0]]
        name = Label.read(name).name
        for part in name.split(":", 1):
            check_name("An algorithm", part)
        if (built_in_name(name) or is_borrowed(name)) and (built_in_name(name) or name) != old.name:
            raise InputError(f"{name} is another algorithm, so it did not make the runs of {old}.")
        if Label.read(given) == Label.read(given).family:
            new |= {x: replace(one, name=name) for x, one in labels.items() if one.name == old.name}
        else:
            new[str(old)] = Label(name, old.settings)
    for label in new.values():
        if len(same := [text for text in new if new[text] == label]) > 1:
            raise InputError(
                f"{option('rename')} would give {listed(same)} the one label {label}. Choose "
                f"another, or leave one out with {option('alg')}."
            )
    return {text: str(label) for text, label in new.items()}


class _Merger:
    """Gathers the new study in memory, source by source."""

    def __init__(self, out: Path, studies: Sequence[StoredStudy]) -> None:
        titles = list(dict.fromkeys(title for one in studies for title in one.extra_columns))
        self.new = StoredStudy(out, Manifest(studies[0].protocol), extra_columns=titles)
        self._taken: dict[RunKey, tuple[StoredStudy, RunKey]] = {}  # where each run is from
        self._studies, self._origins, self._wanted = studies, Origins(), list[RunKey]()

    def add(self, study: StoredStudy, runs: pd.DataFrame) -> None:
        """Take some of a study's observations. Of two copies of a run, the first stays."""
        rows, labels = list(study.rows.values()), dict[str, str]()
        machines = self._add_environments(study)
        for position, label, revision in runs[["position", "label", "revision"]].to_numpy():
            row = rows[position]
            if row.key.algorithm not in labels:
                labels[row.key.algorithm] = label
                self._add_record(study, row.key.algorithm, label, revision)
            key = row.key._replace(algorithm=label)
            earlier = self.new.rows.get(key)
            if earlier is None or (earlier.status != OK and row.status == OK):
                own = dict(zip(study.extra_columns, row.extras, strict=False))
                extras = tuple(own.get(title, "") for title in self.new.extra_columns)
                machine = machines[row.environment]
                self.new.rows[key] = row._replace(key=key, environment=machine, extras=extras)
                self._taken[key] = study, row.key
        self._add_functions(study)
        self._add_origins(study, labels)
        self._wanted += [
            RunKey(labels[label], function, dim, count)
            for (label, function, dim), count in read_wanted(study.folder).items()
            if label in labels and not Label.read(labels[label]).revision
        ]

    def _add_environments(self, study: StoredStudy) -> dict[str, str]:
        """Returns the key that each has in the new study."""
        known, keys = self.new.manifest.environments, {}
        for key, machine in study.manifest.environments.items():
            keys[key] = key if known.get(key, machine) == machine else joint_digest([machine])
            known[keys[key]] = machine
        return keys

    def _add_record(self, study: StoredStudy, old: str, label: str, revision: str) -> None:
        record, records = study.manifest.algorithms[old], self.new.manifest.algorithms
        made_as = record.made_as or Label.read(old).name
        made_as = "" if made_as == Label.read(label).name else made_as
        record = msgspec.structs.replace(record, revision=revision, made_as=made_as)
        if (":" in old) != (":" in label):  # only a given name has a digest of the function's name
            unknown = [*record.contents.unknown, "referred"]
            contents = msgspec.structs.replace(record.contents, unknown=unknown)
            record = msgspec.structs.replace(record, contents=contents)
        records[label] = _joined(records.get(label, record), record)

    def _add_functions(self, study: StoredStudy) -> None:
        """Add what a study knows of its functions."""
        manifest, protocol = self.new.manifest, self.new.protocol
        manifest.redefined += [x for x in study.manifest.redefined if x not in manifest.redefined]
        if not (protocol.contents and study.protocol.contents):
            return
        used = {(key.dim, key.function) for one, key in self._taken.values() if one is study}
        for dim, described in study.manifest.problems.items():
            known = {one.name: one for one in manifest.problems.get(dim, ())}
            for one in (one for one in described if (dim, one.name) in used):
                known[one.name] = _with_noise(known.get(one.name, one), one)
            manifest.problems[dim] = list(known.values())
        suite = own_suite(protocol.suite.name, manifest.problems)
        manifest.protocol = replace(protocol, suite=suite)
        self.new.set_suites_files(study.protocol.contents.read | protocol.contents.read)

    def _add_origins(self, study: StoredStudy, labels: Mapping[str, str]) -> None:
        """Note where the code lies, as seen from the new study. The first source's word counts."""
        ours, theirs = self._origins, read_origins(study.folder)

        def from_here(path: str) -> str:
            return path and path_from(self.new.folder.resolve(), study.folder.resolve() / path)

        def moved(origin: Origin) -> Origin:
            return msgspec.structs.replace(origin, folder=from_here(origin.folder))

        for old, new in ((Label.read(x), Label.read(y)) for x, y in labels.items()):
            if old.name in theirs.algorithms and not (old.revision or new.revision):
                ours.algorithms.setdefault(new.name, moved(theirs.algorithms[old.name]))
        ours.suite = ours.suite or (theirs.suite and moved(theirs.suite))
        ours.shifts = ours.shifts or from_here(theirs.shifts)
        ours.elsewhere = theirs.elsewhere | ours.elsewhere

    def write(self) -> None:
        """Write the study beside its place and then move it, so that it is whole or absent."""
        out = self.new.folder.resolve()
        make_folder(out.parent)
        with tempfile.TemporaryDirectory(prefix=".merging-", dir=out.parent) as scratch:
            copy = replace(self.new, folder=Path(scratch, "study"))
            sources = [
                Taken(study, {old: new for new, (one, old) in self._taken.items() if one is study})
                for study in self._studies
            ]
            write_copy(copy, sources)
            write_origins(copy.folder, self._origins)
            add_wanted(copy.folder, self._wanted)
            if out.exists():
                out.rmdir()
            copy.folder.rename(out)


def _joined(first: Record, second: Record) -> Record:
    """What two studies say of one label."""
    read = second.contents.read | first.contents.read
    return msgspec.structs.replace(
        first,
        contents=msgspec.structs.replace(first.contents, read=read),
        grid=sorted({*first.grid, *second.grid}),
        repeats=first.repeats and second.repeats,
        last_used=max(first.last_used, second.last_used),
        given_true_groups=first.given_true_groups or second.given_true_groups,
    )


def _with_noise(first: Description, second: Description) -> Description:
    return msgspec.structs.replace(first, noisy=first.noisy or second.noisy)
