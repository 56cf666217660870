"""A study on a BBOB suite as COCO's files, which cocopp reads."""

import re

from malsbench import __version__
from malsbench.errors import InputError
from malsbench.export.runs import UNKNOWN, ByFunction, ExportedRun
from malsbench.files.writing import file_stems
from malsbench.store.protocol import FAILED
from malsbench.store.stored import StoredStudy

# We store errors and not values, so the files say that the minimum is 0.
_HEADER = (
    "% f evaluations | g evaluations | best noise-free fitness - Fopt (0.000000000000e+00) + sum "
    "g_i+ | measured fitness | best measured fitness or single-digit g-values | x1 | x2...\n"
)


def coco_files(study: StoredStudy, exported: ByFunction) -> dict[str, str]:
    """The text of each file by its path. Each algorithm has a folder, as with COCO's observer."""
    suite, files = study.protocol.suite, {}
    if not (suite.has_instances and suite.library):
        raise InputError(
            f"COCO's files are for the BBOB suites, not {suite.title}. Use --format ioh."
        )
    folders = file_stems(study.manifest.algorithms)
    for (label, number), by_dim in exported.items():
        name, entries = re.sub(r"[,'=]", " ", label), []  # these would part the line
        for dim, runs in by_dim.items():
            stem = f"data_f{number}/bbobexp_f{number}_DIM{dim}"
            curves = "".join(map(_data, runs))
            for suffix in ("dat", "tdat"):  # by targets and by evaluations. Curves serve for both.
                files[f"{folders[label]}/{stem}.{suffix}"] = curves
            failed = sum(run.row.status == FAILED for run in runs)
            entries.append(
                f"suite = '{suite.name}', funcId = {number}, DIM = {dim}, Precision = 1.000e-08, "
                f"algId = '{name}', logger = 'bbob', data_format = 'bbob-new2'\n"
                f"% Run by malsbench {__version__}. {failed} of these runs failed.\n"
                f"{stem}.dat, {', '.join(map(_end, runs))}\n"
            )
        files[f"{folders[label]}/bbobexp_f{number}.info"] = "".join(entries)
    return files


def _end(run: ExportedRun) -> str:
    return f"{run.instance}:{max(1, run.row.evaluations)}|{min(run.row.error, UNKNOWN):.1e}"


def _data(run: ExportedRun) -> str:
    points = run.errors_by_count
    errors = {count: f"{min(error, UNKNOWN):+.9e}" for count, error in points.items()}
    return _HEADER + "".join(f"{count} 0 {x} {x} {x}\n" for count, x in errors.items())
