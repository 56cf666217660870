"""All that differs in the studies of earlier releases. They are migrated as they are read.

Format 1 names no suite. Format 2 names one, and format 3 also describes a user's own. Format 4
adds failed runs, the values that identify a problem, and what a replay has shown.
"""

from pathlib import Path
from typing import Any

from malsbench.algorithms.registry import REGISTRY
from malsbench.store.labels import Label
from malsbench.store.protocol import OK
from malsbench.suites.registry import SUITES

FORMAT = 4
NEW_COLUMNS = {"objective_seconds": "", "status": OK}  # of runs.csv, with what older runs get


def migrated(manifest: dict[str, Any], path: Path) -> dict[str, Any]:
    """The contents of a study.json, as format 4 has them."""
    if manifest["format"] == FORMAT:
        return manifest
    protocol = manifest["protocol"]
    suite = protocol.setdefault("suite", "soco")
    protocol["evals"] = None
    protocol["solved"] = SUITES.get(suite, SUITES["soco"]).solved  # own suites had SOCO's rule
    for text, record in manifest["algorithms"].items():
        label, record["revision"] = Label.read(text), str(record["revision"])
        if label.revision:
            record["digest"] = label.revision
        elif label.name not in REGISTRY:
            record["last_used"] = path.stat().st_mtime
    for environment in manifest["environments"].values():
        if not environment.get("system", "").startswith("Windows"):
            environment["clock"] = "cpu"  # for our own algorithms. The user's had wall time.
    return manifest


def parts_of(path: Path) -> list[Path]:
    """A CSV file of a study, and the one in which format 3 kept new lines while Excel held it."""
    return [part for part in (path, path.with_suffix(".waiting.csv")) if part.exists()]
