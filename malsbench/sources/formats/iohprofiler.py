"""IOHprofiler's folders. Each IOHprofiler_f….json has the best value of every run on a function."""

import json
import re
from pathlib import Path

import pandas as pd

from malsbench.errors import InputError
from malsbench.files.grid import MAX_TABLE_BYTES
from malsbench.files.text import read_text
from malsbench.sources.formats.found import Found, run_numbers, scores


def is_iohprofiler_file(path: Path) -> bool:
    return bool(re.fullmatch(r"IOHprofiler_f\d+.*\.json", path.name))


def read_iohprofiler(path: Path) -> Found | None:
    """None if the file is not of this kind."""
    if not is_iohprofiler_file(path):
        return None
    text = read_text(path, MAX_TABLE_BYTES)
    try:
        meta = json.loads(text)
        table = pd.concat(
            scores(
                algorithm=str(meta["algorithm"]["name"]),
                function=f"f{int(meta['function_id'])}",
                dim=int(scenario["dimension"]),
                run=run_numbers(len(scenario["runs"])),
                error=[float(run["best"]["y"]) for run in scenario["runs"]],
            )
            for scenario in meta["scenarios"]
        )
        maximises = bool(meta["maximization"])
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(
            f"{path} is not a whole file of IOHprofiler ({error!r}). Close its logger, so that it "
            "is written to the end."
        ) from None
    how = "IOHprofiler's summary, read at each run's best value; not used: the curves in data_f…"
    return Found(table, how, maximises, variant=path.absolute().parent.name)
