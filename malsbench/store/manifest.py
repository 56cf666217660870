"""study.json: how the runs of a study were made."""

import json
from pathlib import Path
from typing import Any

import msgspec

from malsbench.errors import InputError
from malsbench.files.contents import Contents
from malsbench.files.text import MEGABYTE, read_text
from malsbench.files.writing import write_file
from malsbench.store.labels import Label
from malsbench.store.migration import FORMAT, migrated
from malsbench.store.protocol import CHOICES, Protocol, RunKey
from malsbench.suites.own import Descriptions, own_suite
from malsbench.suites.registry import SUITES
from malsbench.validation import checked_table

MANIFEST = "study.json"
MACHINE_KIND = "cpu", "blas", "numpy"  # environments that agree in these give the same results
_MAX_BYTES = 100 * MEGABYTE


class Record(msgspec.Struct, frozen=True, omit_defaults=True):
    """What study.json says of one label. Only a user's algorithm has files and contents."""

    revision: str
    parameters: dict[str, Any] = {}
    grid: list[str] = []  # the parameters that a grid has varied
    files: list[str] = []
    contents: Contents = Contents()
    repeats: bool = True  # False once two replays of one run have differed
    last_used: float = 0.0  # in seconds since 1970. The revision used last is the newest.
    timeout: float | None = None  # in seconds, of its latest runs
    given_true_groups: bool = False  # one of its runs has asked for them
    made_as: str = ""  # the algorithm's name when the runs were made, if `merge` has changed it


class Manifest(msgspec.Struct):
    """The contents of study.json, but for its format's number."""

    protocol: Any  # a Protocol
    algorithms: dict[str, Record] = {}  # by label
    environments: dict[str, dict[str, str]] = {}
    problems: Descriptions = {}  # of a user's own suite
    stalled: list[RunKey] = []  # runs that have hung. A resumed study makes them last.
    # Functions that the suite has since defined otherwise. Their runs here meet no newer ones.
    redefined: list[str] = []
    shipped: bool = False  # the study is one of those that come with malsbench


def superseded_labels(manifest: Manifest) -> list[str]:
    """The labels whose algorithm has a later revision in this study."""
    records, labels = manifest.algorithms, {text: Label.read(text) for text in manifest.algorithms}
    by_use = sorted(records, key=lambda x: (records[x].last_used, records[x].revision))
    latest = {labels[x].name: records[x].revision for x in by_use if not labels[x].revision}
    return [x for x in records if records[x].revision != latest.get(labels[x].name)]


def read_manifest(path: Path) -> tuple[Manifest, int]:
    """A manifest of any released format, and that format's number."""
    text = read_text(path, _MAX_BYTES)
    try:
        stored = json.loads(text)
        if stored["format"] <= FORMAT:
            manifest = msgspec.convert(migrated(stored, path), Manifest, str_keys=True)
            manifest.protocol = _protocol(manifest.problems, **manifest.protocol)
            return manifest, stored["format"]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is damaged ({error!r}). Restore it from a copy.") from None
    raise InputError(
        f"{path} has format {stored['format']}, and this malsbench reads up to format {FORMAT}. "
        "Upgrade malsbench."
    )


def _protocol(problems: Descriptions, suite: str, contents: Any, **others: Any) -> Protocol:
    checked_table({key: others[key] for key in CHOICES if others.get(key) is not None}, CHOICES)
    if ":" in suite:
        return Protocol(own_suite(suite, problems), contents=Contents(**contents), **others)
    return Protocol(SUITES[suite], **others)


def write_manifest(path: Path, manifest: Manifest) -> None:
    described = msgspec.structs.replace(manifest, protocol=manifest.protocol.described())
    text = json.dumps({"format": FORMAT, **msgspec.to_builtins(described)}, indent=1)
    write_file(path, text + "\n", durable=True)
