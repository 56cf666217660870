"""All that differs in the studies of earlier releases. They are migrated as they are read.

Format 1 names no suite. Format 2 names one, and format 3 also describes a user's own. Format 4
adds failed runs, and the values that identify a problem. Format 5 records the contents of a user's
code apart from its revision, and gives each run noise of its own. Format 6 has the organisers'
CEC 2011, the competitions' checkpoints, and curves that are exact at round counts.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

from malsbench.algorithms.registry import REGISTRY
from malsbench.files.contents import DIGESTS
from malsbench.store.labels import Label
from malsbench.store.protocol import BUILT_IN_SHIFTS, OK, Protocol, checkpoint_columns
from malsbench.suites.checkpoints import LARGE_SCALE, USUAL
from malsbench.suites.registry import SUITES
from malsbench.suites.suite import Suite

FORMAT = 6
# An environment has this key if its runs left the generators of a user's suite as they were built.
# On a noisy function, no replay can repeat such a run.
SHARED_NOISE = "shared_noise"
# An environment has this key if its runs noted their errors at fewer counts than today's do.
SPARSE_CURVES = "sparse_curves"
_REDEFINED_IN_CEC2011 = ["f2", "f3", "f4", "f5", "f6", "f12", "f21"]
_COLUMNS_OF_FORMAT_4 = {"objective_seconds": "", "status": OK}  # with what older runs get


def migrated(manifest: dict[str, Any], path: Path) -> dict[str, Any]:
    """The contents of a study.json, as today's format has them."""
    if manifest["format"] < 4:
        _to_format_4(manifest, path)
    if manifest["format"] < 5:
        _to_format_5(manifest)
    if manifest["format"] < 6:
        _to_format_6(manifest)
    return manifest


def _to_format_4(manifest: dict[str, Any], path: Path) -> None:
    protocol = manifest["protocol"]
    suite = protocol.setdefault("suite", "soco")
    protocol["evals"] = None
    protocol["solved"] = SUITES.get(suite, SUITES["soco"]).solved  # own suites had SOCO's rule
    for text, record in manifest["algorithms"].items():
        label, record["revision"] = Label.read(text), str(record["revision"])
        if label.name in REGISTRY:
            continue
        if not label.revision:
            record["last_used"] = path.stat().st_mtime
        # The digest of a notebook's function was made in another way, so it tells nothing now.
        if ":" not in label.name and record.get("files") == [] and not label.revision:
            record["digest"] = ""
    for environment in manifest["environments"].values():
        if not environment.get("system", "").startswith("Windows"):
            environment["clock"] = "cpu"  # for our own algorithms. The user's had wall time.


def _to_format_5(manifest: dict[str, Any]) -> None:
    protocol = manifest["protocol"]
    protocol["contents"] = None
    if ":" in protocol["suite"]:  # the field of the shifts held an own suite's digest
        protocol["contents"], protocol["shifts"] = {"files": protocol["shifts"]}, BUILT_IN_SHIFTS
        for environment in manifest["environments"].values():
            environment[SHARED_NOISE] = "yes"
    for text, record in manifest["algorithms"].items():
        if Label.read(text).name not in REGISTRY:
            saw_helpers = "files" in record or "digest" in record  # formats 1 and 2 did not
            digest = record.get("digest", record["revision"])
            record["contents"] = {"files" if saw_helpers else "source": digest}


def _to_format_6(manifest: dict[str, Any]) -> None:
    for environment in manifest["environments"].values():
        environment[SPARSE_CURVES] = "yes"
    records = manifest["algorithms"]
    users = [record for text, record in records.items() if Label.read(text).name not in REGISTRY]
    suites = [manifest["protocol"]] if ":" in manifest["protocol"]["suite"] else []
    for contents in (owner.setdefault("contents", {}) for owner in (*users, *suites)):
        contents["unknown"] = [name for name in DIGESTS if not contents.get(name)]
    if manifest["protocol"]["suite"] == "cec2011":
        manifest["redefined"] = _REDEFINED_IN_CEC2011


def migrated_runs(
    header: list[str], rows: dict[int, list[str]], its_format: int, suite: Suite
) -> tuple[list[str], dict[int, list[str]]]:
    """The header and the rows of a runs.csv, with the columns that its format lacks put in front.

    Columns of the user's own that have the same names are renamed.
    """
    new: dict[str, str] = {}
    if its_format < 4 and "objective_seconds" not in header:
        new |= _COLUMNS_OF_FORMAT_4
    if its_format < 6:
        older = {*header, *(checkpoint.column for checkpoint in (*USUAL, *LARGE_SCALE))}
        new |= {column: "" for column in checkpoint_columns(suite) if column not in older}
    if not new:
        return header, rows
    own = [f"your {title}" if title.lower() in new else title for title in header]
    return [*new, *own], {line: [*new.values(), *cells] for line, cells in rows.items()}


def with_stop_rule_of(stored: Protocol, wanted: Protocol) -> Protocol:
    """Today's protocol for a user's suite, but with the rule by which its stored runs stopped.

    Up to format 3 such runs stopped early, as on SOCO. Later ones never do.
    """
    if stored.solved is None:
        return replace(wanted, early_stop=stored.early_stop)
    return replace(wanted, solved=stored.solved, early_stop=stored.early_stop and wanted.early_stop)


def waiting_part(path: Path) -> Path:
    """Where format 3 kept the new lines of a CSV file while Excel held that."""
    return path.with_suffix(".waiting.csv")
