"""A study as IOHprofiler's files, which IOHanalyzer and iohinspector read."""

import json
import math
from typing import Any

from malsbench import __version__
from malsbench.export.runs import UNKNOWN, ByFunction, ExportedRun
from malsbench.files.writing import file_stem, file_stems
from malsbench.sources.formats.iohprofiler import INFEASIBLE
from malsbench.store.protocol import FAILED
from malsbench.store.stored import StoredStudy

_FORMAT_VERSION = "0.4.2"  # of ioh, whose files these are like


def ioh_files(study: StoredStudy, exported: ByFunction) -> dict[str, str]:
    """The text of each file by its path. Each algorithm has a folder, as with ioh's logger."""
    suite, files = study.protocol.suite, {}
    folders = file_stems(study.manifest.algorithms)
    for (label, number), by_dim in exported.items():
        name = suite.functions[number].name
        stem, scenarios = f"f{number}_{file_stem(name)}", []
        for dim, runs in by_dim.items():
            path = f"data_{stem}/IOHprofiler_f{number}_DIM{dim}.dat"
            files[f"{folders[label]}/{path}"] = "".join(map(_data, runs))
            scenarios.append({"dimension": dim, "path": path, "runs": list(map(_entry, runs))})
        summary = {
            "version": _FORMAT_VERSION,
            "suite": suite.title,
            "function_id": number,
            "function_name": name,
            "maximization": False,
            "algorithm": {"name": label, "info": f"run by malsbench {__version__}"},
            "run_attributes": ["failed", INFEASIBLE],
            "attributes": ["evaluations", "raw_y"],
            "scenarios": scenarios,
        }
        files[f"{folders[label]}/IOHprofiler_{stem}.json"] = json.dumps(summary, indent=1)
    return files


def _entry(run: ExportedRun) -> dict[str, Any]:
    row, point = run.row, [] if run.point is None else run.point.tolist()
    found_at = int(run.curve[run.curve[:, 1] <= row.error][0, 0])
    return {
        "instance": run.instance,
        "evals": row.evaluations,
        "best": {"evals": found_at, "y": min(row.error, UNKNOWN), "x": point},
        "failed": int(row.status == FAILED),
        INFEASIBLE: int(row.error == math.inf),
    }


def _data(run: ExportedRun) -> str:
    """A run's lines in a .dat file."""
    points = run.errors_by_count
    if run.row.error == math.inf:  # iohinspector drops a run whose value never changes
        points = {1: 2 * UNKNOWN, max(2, *points): UNKNOWN}
    lines = (f"{count} {repr(x) if x < math.inf else None}\n" for count, x in points.items())
    return "evaluations raw_y\n" + "".join(lines)
