import csv
import math
import pickle
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from malsbench import soco_function
from malsbench.errors import InputError
from malsbench.suites.soco.definition import DEFINITIONS
from malsbench.suites.soco.function import SocoFunction
from malsbench.suites.soco.shift_files import read_shifts
from malsbench.suites.soco.shifts import built_in_shift, optimum_of
from tests.helpers import shared
from tests.suites.plain_soco import HYBRIDS, parts, plain_function

every_function = pytest.mark.parametrize("number", range(1, 20))


def test_agrees_with_the_organisers_values():
    shifts, beyond = read_shifts(shared("soco-shifts.csv")), []
    rows = list(csv.DictReader(shared("soco-values.csv").read_text().splitlines()))
    assert len(rows) == 228
    for row in rows:
        number, dim, j, radius = (
            int(row["function"][1:]),
            int(row["dim"]),
            int(row["probe"]),
            float(row["radius"]),
        )
        f = SocoFunction(number, optimum_of(number, dim, shifts))
        u = 2 * (((np.arange(dim) + 1) * 7919 * j + 104729 * j**2) % 10007) / 10007 - 1
        ours, theirs = f(f.optimum + radius * u if radius else f.upper * u), float(row["error"])
        if theirs > 1e300:
            beyond.append((Decimal(row["error"]), ours))
        else:
            assert abs(ours - theirs) <= 1e-9 * theirs + 1e-11, row
    ordered = [ours for _, ours in sorted(beyond)]
    assert 1e300 < ordered[0] < ordered[1] < ordered[2] < ordered[3] < math.inf


@every_function
@given(dim=st.integers(8, 301), radius=st.sampled_from([1, 1e-2, 1e-4]), seed=st.integers(0, 999))
def test_agrees_with_plain_numpy(number, dim, radius, seed):
    f = soco_function(number, dim)
    x = f.optimum + radius * np.random.default_rng(seed).uniform(f.lower, f.upper)
    assert f(x) == pytest.approx(plain_function(number, f.optimum)(x), rel=1e-10, abs=1e-11)


@every_function
@pytest.mark.parametrize("dim", [8, 53, 1000, 2001])
def test_is_exactly_zero_at_the_optimum_and_only_there(number, dim):
    f = soco_function(number, dim)
    assert f(f.optimum) == 0.0
    assert (np.abs(f.optimum) <= f.upper).all()
    assert f(f.optimum + 1e-12) > 0.0


@pytest.mark.parametrize(
    ("number", "expected"),
    [
        (4, 50 * (1 + 20 * math.pi**2) * 1e-24),
        (5, (50 / 4000 + sum(0.5 / i for i in range(1, 51))) * 1e-24),
        (6, 4e-12),
        (10, 49 * (3 + (1.35 + 3.2) * math.pi**2) * 1e-24),
    ],
)
def test_does_not_cancel_near_the_optimum(number, expected):
    value = SocoFunction(number, np.zeros(50))(np.full(50, 1e-12))
    assert value == pytest.approx(expected, rel=1e-9, abs=0)


def test_the_product_survives_overflow_on_the_way():
    f = SocoFunction(7, np.zeros(3000))
    x = np.repeat([8.0, 0.125], 1500)
    x[0] = 8e20
    for order in (x, x[::-1]):
        assert f(order) == pytest.approx(x.sum() + 1e20, rel=1e-12)
    assert f(np.r_[np.full(2999, 9.0), 0.0]) == 2999 * 9.0
    rising = [f(np.full(3000, size)) for size in (1.25, 1.2589, 1.259, 2, 9.999, 10)]
    assert rising == sorted(set(rising)) and rising[-1] < math.inf
    assert rising[0] == pytest.approx(1.25**3000, rel=1e-10)


@pytest.mark.parametrize("number", [12, 13, 14, 16, 17, 18])
def test_a_hybrid_shifts_only_its_second_part(number):
    _, second, share = HYBRIDS[number]
    one, other = parts(share, 51)
    optimum = soco_function(number, 51).optimum
    assert not optimum[one].any()
    assert np.array_equal(optimum[other], soco_function(second, 51).optimum[: len(other)])


def test_built_in_shifts_never_change():
    assert built_in_shift(1, 2).tolist() == [-95.37632649680646, 49.981198026780106]
    assert np.array_equal(built_in_shift(7, 1000)[:50], built_in_shift(7, 50))
    assert soco_function(2, 8).optimum[0] == 0 > soco_function(2, 8).optimum[1:].max()


def test_a_function_checks_its_input_and_pickles():
    f = soco_function("F09", 8)
    assert pickle.loads(pickle.dumps(f))([1] * 8) == f(np.ones(16)[::2])
    assert math.isnan(f([math.nan] * 8))
    for bad in (lambda: f([1] * 9), lambda: soco_function(20), lambda: soco_function(1, 7)):
        with pytest.raises(ValueError):
            bad()


VECTORS = {n: built_in_shift(n, 12, "test") for n, one in DEFINITIONS.items() if one.shift_range}
TABLE = "\n".join(
    [
        ",".join(f"f{n}" for n in VECTORS),
        *(",".join(map(str, row)) for row in zip(*VECTORS.values(), strict=True)),
    ]
)


def test_shifts_are_the_same_from_headers_and_from_any_csv(tmp_path):
    names = ["sphere", "schwefel", "rosenbrock", "rastrigin", "griewank", "ackley"]
    arrays = [
        f"double {names[n - 1] if n <= 6 else f'f{n}'}[12] = {{\n\t"
        + ",\n\n\t".join(f"{x:.17e}" for x in vector)
        + "};\n"
        for n, vector in VECTORS.items()
    ]
    bias = "double f_bias[6] = {-450.0, -450.0, 390.0, -330.0, -180.0, -140.0};\n"
    (tmp_path / "cec08data.h").write_text(f"#ifndef A\n/* x */{''.join(arrays[:6])}{bias}#endif")
    (tmp_path / "f7f11data.h").write_text("".join(arrays[6:]))
    (tmp_path / "a.csv").write_text(TABLE)
    (tmp_path / "b.csv").write_text(
        "Shifts\n\n" + TABLE.replace(",", ";").replace(".", ","), "utf-16"
    )
    paths = [tmp_path / name for name in ("", "cec08data.h", "a.csv", "b.csv")]
    assert len({read_shifts(path).digest() for path in paths}) == 1
    assert np.array_equal(soco_function(19, 9, paths[0]).optimum, VECTORS[19][:9])


@pytest.mark.parametrize(
    ("text", "dim", "message"),
    [
        (TABLE, 13, "has 12 numbers for f1, and 13"),
        (TABLE.replace(str(VECTORS[4][2]), "oops"), 8, "line 4, f4: 'oops'"),
        (TABLE.replace(str(VECTORS[4][2]), ""), 8, "line 4, f4"),
        (TABLE.replace(str(VECTORS[1][0]), "101"), 8, "outside its domain"),
        (TABLE.replace("f1,", "x,"), 8, "no shift vector for f1"),
        ("a,b\n1,2", 8, "no shift vectors"),
        ("", 8, "is empty"),
    ],
)
def test_bad_shifts_are_explained(tmp_path, text, dim, message):
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        soco_function(1, dim, tmp_path / "s.csv")


def test_a_spreadsheet_error_in_a_shift_is_not_skipped_as_a_comment(tmp_path):
    path = tmp_path / "shifts.csv"
    path.write_text("f1,f4\n# a comment\n#N/A,1\n" + "2,2\n" * 9)
    with pytest.raises(InputError, match="line 3, f1: '#N/A'"):
        soco_function(4, 8, path)


@pytest.mark.parametrize("cell", ["(1.5)", "1.5-"])
def test_an_accountants_negative_is_not_read_as_a_positive_shift(tmp_path, cell):
    path = tmp_path / "shifts.csv"
    path.write_text(f"f1,f4\n2.5,{cell}\n" + "2,2\n" * 9)
    with pytest.raises(InputError, match="line 2, f4"):
        soco_function(4, 8, path)
