"""Shift vectors from a CSV file or from the organisers' C headers."""

import hashlib
import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from malsbench.errors import InputError
from malsbench.files.grid import Grid, is_comment, read_grids
from malsbench.files.numbers import parse_numbers
from malsbench.files.text import MEGABYTE, read_text
from malsbench.numerics.arrays import Floats
from malsbench.options import option
from malsbench.suites.soco.definition import DEFINITIONS
from malsbench.suites.suite import function_number

MAX_SHIFT_BYTES = 50 * MEGABYTE
_OWNERS = [number for number, definition in DEFINITIONS.items() if definition.shift_range]
_CEC_NAMES = ("sphere", "schwefel", "rosenbrock", "rastrigin", "griewank", "ackley")
_ARRAY_NAMES = {name: i + 1 for i, name in enumerate(_CEC_NAMES)} | {f"f{n}": n for n in _OWNERS}
_C_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|//[^\n]*", re.DOTALL)
_C_ARRAY = re.compile(r"\bdouble\s+(\w+)\s*\[\s*(\w*)\s*\]\s*=\s*\{([^{}]*)(\}?)")


@dataclass(frozen=True)
class ShiftFile:
    path: Path
    vectors: dict[int, Floats]  # by function number

    def leading(self, number: int, count: int) -> Floats:
        if number not in self.vectors:
            raise InputError(
                f"{self.path} has no shift vector for f{number}. Add it, or narrow "
                f"{option('func')}. For the organisers' headers, give the folder that holds both."
            )
        if len(self.vectors[number]) < count:
            raise InputError(
                f"{self.path} has {len(self.vectors[number])} numbers for f{number}, and {count} "
                "are needed. Use a longer file or a smaller dimension."
            )
        return self.vectors[number][:count].copy()

    def digest(self) -> str:
        """The same for the same numbers, however they were saved."""
        digest = hashlib.sha256()
        for number, vector in sorted(self.vectors.items()):
            digest.update(f"f{number}".encode() + vector.astype("<f8").tobytes())
        return digest.hexdigest()[:12]


def read_shifts(path: Path) -> ShiftFile:
    """The vectors in a table, in a C header, or in a folder of headers."""
    vectors: dict[int, Floats] = {}
    if path.is_dir() or path.suffix.lower() == ".h":
        siblings = [path.with_name(name) for name in ("cec08data.h", "f7f11data.h")]
        headers = path.glob("*.[hH]") if path.is_dir() else filter(Path.exists, siblings)
        for header in sorted(headers) + ([] if path.is_dir() else [path]):
            vectors |= _header_vectors(header)
    else:
        vectors = _table_vectors(read_grids(path, limit=MAX_SHIFT_BYTES)[0])
    if not vectors:
        raise InputError(
            f"Found no shift vectors in {path}. Give a CSV file with the columns f1…f11, f15 "
            "and f19, or the folder with the organisers' cec08data.h and f7f11data.h."
        )
    return ShiftFile(path, vectors)


def _header_vectors(path: Path) -> dict[int, Floats]:
    vectors = {}
    code = _C_COMMENT.sub(" ", read_text(path, MAX_SHIFT_BYTES))
    for name, declared, body, closed in _C_ARRAY.findall(code):
        if name not in _ARRAY_NAMES:
            continue
        cells = [cell.strip() for cell in body.strip().removesuffix(",").split(",")]
        if not closed or (declared.isdigit() and int(declared) != len(cells)):
            raise InputError(f"{path}: the array {name} is incomplete. Fetch the file again.")
        places = [f"{path}, {name}[{i}]" for i in range(len(cells))]
        vectors[_ARRAY_NAMES[name]] = _vector(cells, parse_numbers(cells, str), places)
    return vectors


def _table_vectors(grid: Grid) -> dict[int, Floats]:
    """The vector in each column that is titled with a function, by that function's number."""
    counts = [sum(function_number(cell) in _OWNERS for cell in row) for row in grid.rows[:50]]
    top = counts.index(max(counts))
    header = grid.rows[top]
    body = [i for i in range(top + 1, len(grid.rows)) if not is_comment(grid.rows[i])]
    cells: list[str] = []
    places: list[str] = []
    spans: dict[int, slice] = {}
    for column, title in enumerate(header):
        number = function_number(title)
        if number is None or number not in _OWNERS:
            continue
        if number in spans:
            raise InputError(f"{grid.place(top)} has two columns for f{number}. Remove one.")
        texts = [grid.rows[i][column] if column < len(grid.rows[i]) else "" for i in body]
        while texts and not texts[-1]:
            texts.pop()
        spans[number] = slice(len(cells), len(cells) + len(texts))
        cells += texts
        places += [f"{grid.place(i)}, f{number}" for i in body[: len(texts)]]
    if spans:
        grid.check_widths(top, body)
    values = parse_numbers(cells, places.__getitem__, grid.separator)
    return {n: _vector(cells[span], values[span], places[span]) for n, span in spans.items()}


def _vector(cells: list[str], values: list[float], places: list[str]) -> Floats:
    for cell, value, place in zip(cells, values, places, strict=True):
        # (1.5) and 1.5- are marked results in a table, but may be an accountant's negatives here.
        if not math.isfinite(value) or cell.endswith((")", "-", "−")):
            raise InputError(f"{place}: {cell[:40]!r} is not a finite number. Mend that entry.")
    return np.array(values)
