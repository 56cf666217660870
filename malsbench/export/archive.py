"""Packs a study for a reviewer: its results, its config, the user's code and its packages."""

import io
import re
import stat
import tempfile
import zipfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from malsbench.algorithms.registry import REGISTRY, is_borrowed
from malsbench.algorithms.revisions import revision
from malsbench.errors import InputError, listed
from malsbench.export.checking import CONFIG, PERMISSIONS, check_archive
from malsbench.export.packing import Packed, pack_code
from malsbench.export.study_config import config_text
from malsbench.files.contents import Contents
from malsbench.files.origin import Origin, path_from
from malsbench.store.attachments import POINTS
from malsbench.store.copying import Taken, write_copy
from malsbench.store.labels import Label
from malsbench.store.manifest import Record, superseded_labels
from malsbench.store.origins import read_origins
from malsbench.store.protocol import BUILT_IN_SHIFTS
from malsbench.store.stored import StoredStudy
from malsbench.suites.function import instances_of
from malsbench.user.snapshot import Snapshot

_RESULTS = "results"
_ABSOLUTE_PATH = re.compile(rb"""["'](/(home|Users|tmp|mnt|work|root)/|[A-Z]:[\\/])""")


class Archive:
    """The files of one study's archive by their paths, with notes on what it lacks."""

    def __init__(self, study: StoredStudy) -> None:
        """Collect the files. This raises an InputError if any code has changed since the runs."""
        self.files: dict[str, bytes] = {}
        self._notes: list[str] = []
        self._missing: list[str] = []  # what could not be packed, and why
        self._too_large: dict[str, str] = {}
        self._contents: dict[str, Contents] = {}  # that the packed code must have, by its label
        self._lacks_suite = False
        self._study, self._origins = study, read_origins(study.folder)
        self._top: dict[str, Any] = {"program": {}, "depends_on": {}}  # keys of study.toml
        self._specs: dict[str, str | None] = {}  # how `alg` names each algorithm
        self._add_suite()
        self._add_shifts()
        labels = {label: self._spec_of(label) for label in self._stored_labels()}
        self._add_config({label: spec for label, spec in labels.items() if spec})
        self._check([spec for spec in labels.values() if spec])
        self._add({"requirements.txt": self._requirements().encode()})
        self._add_results()

    def as_zip(self) -> bytes:
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            for name, contents in self.files.items():
                entry = zipfile.ZipInfo(name)
                entry.external_attr = (stat.S_IFREG | PERMISSIONS) << 16
                archive.writestr(entry, contents, zipfile.ZIP_DEFLATED)
        return buffer.getvalue()

    def _check(self, specs: list[str]) -> None:
        """Load all the packed code. Without its suite, study.toml is not yet of use for that."""
        flags: dict[str, Any] = {}
        if self._lacks_suite:
            flags = {key: self._top[key] for key in ("program", "depends_on") if self._top[key]}
            flags |= {"alg": specs} if specs else {}
        elif not specs and self._study.protocol.contents:
            flags["dim"] = sorted({key.dim for key in self._study.rows})
        config = None if self._lacks_suite else CONFIG
        check_archive(self.files, self._too_large, config, flags, self._contents)

    @property
    def all_notes(self) -> list[str]:
        return [*(f"Not packed: {what}" for what in self._missing), *self._notes]

    def _stored_labels(self) -> list[str]:
        return list(dict.fromkeys(key.algorithm for key in self._study.rows))

    def _add(self, files: dict[str, bytes]) -> None:
        for name, contents in files.items():
            if self.files.setdefault(name, contents) != contents:
                raise InputError(f"The archive would have two files called {name}. Rename yours.")

    def _pack(self, name: str, origin: Origin | None, contents: Contents) -> Packed | None:
        """Add the files of an algorithm or a suite. None if they cannot be packed."""
        if origin is None or (origin.spec and origin.files is None):
            raise InputError(
                f"The study does not say where the code of {name} lies. Repeat its `malsbench "
                "run`, which notes that and makes no run again."
            )
        if not (origin.spec or origin.command):
            self._missing.append(
                f"{name}, which was handed to malsbench.run as a function. To pack "
                "it, put it into a file, and run it as file.py:name."
            )
            return None
        packed = pack_code(name, origin, self._study.folder, contents, self._origins.elsewhere)
        self._add(packed.files)
        label = packed.label if ":" in name else name  # they differ after `merge --rename`
        self._contents[label] = contents
        self._too_large |= packed.too_large
        self._missing += [
            f"{path}, which {name} reads. It is too large." for path in packed.too_large
        ]
        if packed.depends_on:
            self._top["depends_on"][label] = packed.depends_on
        for path in (path for path, data in packed.files.items() if _ABSOLUTE_PATH.search(data)):
            self._notes.append(f"{path} names an absolute path, which a reviewer will not have.")
        return packed

    def _add_suite(self) -> None:
        protocol = self._study.protocol
        if protocol.contents:
            title = protocol.suite.title
            packed = self._pack(title, self._origins.suite, protocol.contents)
            self._lacks_suite = packed is None
            self._top["suite"] = packed.spec if packed else f"YOUR_FILE.py:{title}"

    def _add_shifts(self) -> None:
        protocol = self._study.protocol
        if protocol.shifts == BUILT_IN_SHIFTS:
            return
        path = (self._study.folder / self._origins.shifts).resolve()
        if not (self._origins.shifts and path.exists()):
            self._missing.append("the data of --shifts, which are not where they were.")
            self._top["shifts"] = "YOUR_SHIFTS"
            return
        if instances_of(protocol.suite, path).digest != protocol.shifts:
            raise InputError(f"{path} has changed since the runs were made. Restore it.")
        data = Snapshot("")
        data.add_others([path])
        self._add({f"shifts/{path_from(path.parent, x)}": data.others[x] for x in data.others})
        self._top["shifts"] = f"shifts/{path.name}"

    def _spec_of(self, text: str) -> str | None:
        """How `alg` asks for the runs of a label. None if they cannot be made again."""
        label, record = Label.read(text), self._study.manifest.algorithms[text]
        if label.revision or text in superseded_labels(self._study.manifest):
            self._missing.append(f"the code of {text}, which is an earlier revision.")
            return None
        if label.name not in self._specs:
            self._specs[label.name] = self._add_algorithm(label.name, record)
        spec = self._specs[label.name]
        return spec and str(Label(spec, label.settings))

    def _add_algorithm(self, name: str, record: Record) -> str | None:
        if record.made_as in REGISTRY or is_borrowed(record.made_as):
            self._notes.append(f"The runs of {name} are those of {record.made_as}.")
            name = record.made_as
        if name in REGISTRY and record.revision != revision(name):
            self._notes.append(f"The runs of {name} need the release that requirements.txt names.")
        if name in REGISTRY or is_borrowed(name):
            return name
        packed = self._pack(name, self._origins.algorithms.get(name), record.contents)
        if packed and packed.command:
            self._top["program"][name] = packed.command
        if not (packed and packed.spec):
            return name if packed else None
        return packed.spec if ":" in name else f"{name}={packed.spec}"

    def _add_config(self, specs: dict[str, str]) -> None:
        study = self._study
        keys = [key for key in study.rows if key.algorithm in specs]
        counts = Counter(key[:3] for key in keys)
        if gaps := {key.algorithm for key in keys if key.run > counts[key[:3]]}:
            self._notes.append(
                f"study.toml also asks for the runs that {listed(gaps)} lacks so far."
            )
        if (study.folder / POINTS.file_name).exists():
            self._top["keep_points"] = True
        text = config_text(study, self._top, specs, keys)
        text += "".join(f"\n# Not packed: {what}" for what in self._missing)
        self.files = {CONFIG: text.encode(), **self.files}

    def _requirements(self) -> str:
        """The packages of the machine that made the most runs, and those of the user's code."""
        (key, _), *_ = Counter(row.environment for row in self._study.rows.values()).most_common()
        machine = self._study.manifest.environments[key]
        versions: dict[str, str] = {
            name: machine[name] for name in ("numba", "numpy", "scipy") if name in machine
        }
        origins = [self._origins.suite, *map(self._origins.algorithms.get, self._specs)]
        for origin in filter(None, origins):
            versions |= origin.packages
        header = f"# For Python {machine.get('python')} and malsbench {machine.get('malsbench')}\n"
        return header + "".join(
            f"{name}=={version}\n" for name, version in sorted(versions.items())
        )

    def _add_results(self) -> None:
        with tempfile.TemporaryDirectory(prefix="malsbench-") as folder:
            copy = replace(self._study, folder=Path(folder), is_tidy=False)
            write_copy(copy, [Taken(self._study, {key: key for key in copy.rows})])
            self._add(
                {f"{_RESULTS}/{x.name}": x.read_bytes() for x in sorted(copy.folder.iterdir())}
            )
