"""What each SOCO function is made of. Nothing here needs the compiler."""

import re
from typing import NamedTuple

from malsbench.errors import InputError

MIN_DIM = 8  # each part of a hybrid then has a pair of variables
MAX_DIM = 100_000
PAPER_DIMS = (50, 100, 200, 500, 1000)
SOLVED = 1e-14  # a run stops below this error, and the statistics count it as 0


class Definition(NamedTuple):
    name: str
    half_width: float  # the domain is ± this in every variable
    shift_range: tuple[float, float] | None = None  # of the function's own vector, if it has one
    parts: tuple[int, int] | None = None  # the two functions that a hybrid adds
    first_share: float = 1.0  # m, the first part's share of the variables


SUITE = {
    1: Definition("Sphere", 100, (-100, 100)),
    2: Definition("Schwefel 2.21", 100, (-100, 0)),
    3: Definition("Rosenbrock", 100, (-90, 90)),
    4: Definition("Rastrigin", 5, (-5, 5)),
    5: Definition("Griewank", 600, (-600, 600)),
    6: Definition("Ackley", 32, (-30, 30)),
    7: Definition("Schwefel 2.22", 10, (-5, 5)),
    8: Definition("Schwefel 1.2", 65.536, (-32, 32)),
    9: Definition("Extended f10", 100, (-50, 50)),
    10: Definition("Bohachevsky", 15, (-7, 7)),
    11: Definition("Schaffer", 100, (-50, 50)),
    12: Definition("25% f9 + f1", 100, None, (9, 1), 0.25),
    13: Definition("25% f9 + f3", 100, None, (9, 3), 0.25),
    14: Definition("25% f9 + f4", 5, None, (9, 4), 0.25),
    15: Definition("25% f10 + f7", 10, (-5, 5), (10, 7), 0.25),
    16: Definition("50% f9 + f1", 100, None, (9, 1), 0.5),
    17: Definition("75% f9 + f3", 100, None, (9, 3), 0.75),
    18: Definition("75% f9 + f4", 5, None, (9, 4), 0.75),
    19: Definition("75% f10 + f7", 10, (-5, 5), (10, 7), 0.75),
}
FUNCTION_NAMES = tuple(f"f{number}" for number in SUITE)
GROUPS = {"all": FUNCTION_NAMES, "f1-f11": FUNCTION_NAMES[:11], "f12-f19": FUNCTION_NAMES[11:]}


def function_number(name: str) -> int | None:
    """4 for f4, F04, f_4 or $f_{4}$. None for any other kind of name."""
    match = re.fullmatch(r"\$?f(?:unc(?:tion)?)?[ _-]?\{?(\d{1,6})\}?\$?", name, re.IGNORECASE)
    return int(match[1]) if match else None


def check_dim(dim: int) -> None:
    if not MIN_DIM <= dim <= MAX_DIM:
        raise InputError(f"The dimension must be from {MIN_DIM} to {MAX_DIM}, not {dim}.")
