import math
import os
import subprocess
import sys

import mpmath
import numba
import numpy as np
import pytest
import scipy.stats

from malsbench.numerics import (
    code_cache,
    lane_math,
    streams,
    vector_math,
)
from malsbench.numerics.compiler import kernel
from malsbench.numerics.lanes import WIDTH, load, store
from malsbench.numerics.quick_normals import fill_quick_normal
from malsbench.numerics.streams import new_stream

RNG = np.random.default_rng(0)
MAGNITUDES = np.r_[10 ** RNG.uniform(-323, 308, 1500), 5e-324, 2.0**-1022, 1.79e308]


@pytest.mark.parametrize(
    ("ours", "exact", "arguments"),
    [
        (
            lane_math.sin_squared_pi,
            lambda x: mpmath.sinpi(x) ** 2,
            np.r_[0, 0.5, -1, 2.0**51 + 0.5, RNG.uniform(-9, 9, 1500), MAGNITUDES, -MAGNITUDES],
        ),
        (
            lane_math.log2,
            lambda x: mpmath.log(x, 2),
            np.r_[1, 1 + 1e-15, RNG.uniform(0.5, 2, 1500), MAGNITUDES[MAGNITUDES > 3e-308]],
        ),
        (lane_math.sin_pi, mpmath.sinpi, np.r_[0, 0.5, -1.5, RNG.uniform(-9999, 9999, 1500)]),
        (
            lane_math.exp2,
            lambda x: 2**x,
            np.r_[0, 1e-300, 1021, -1021, RNG.uniform(-1021, 1021, 1500)],
        ),
    ],
)
def test_vector_maths_is_good_to_a_few_ulp(ours, exact, arguments):
    @numba.njit
    def each(values):
        for i in range(0, len(values), WIDTH):
            store(values, i, len(values) - i, ours(load(values, i, len(values) - i)))
        return values

    with mpmath.workprec(120):
        expected = np.array([float(exact(mpmath.mpf(x))) for x in arguments])
    assert (np.abs(each(arguments.copy()) - expected) <= 8 * np.spacing(np.abs(expected))).all()


def test_the_scalar_logarithm_takes_denormals_too():
    log2 = numba.njit(lambda x: vector_math.log2(x))
    assert [log2(x) for x in MAGNITUDES] == pytest.approx(np.log2(MAGNITUDES), rel=2e-15)


@numba.njit
def draw(stream, count):
    words = np.empty(count, np.int32)
    streams.fill_words(stream, words)
    uniforms = np.array([streams.uniform(stream) for _ in range(count)])
    others = np.array([streams.other_than(stream, 5, 2) for _ in range(count)])
    return words * streams.WORD_SCALE + 0.5, uniforms, others


def test_the_stream_is_splitmix64():
    first = numba.njit(lambda stream: streams.random_bits(stream))(np.zeros(1, np.uint64))
    assert first == 0xE220A8397B1DCDAF  # the generator's known first output from seed 0


def test_draws_are_uniform_and_independent():
    words, uniforms, others = draw(streams.new_stream(np.random.default_rng(1)), 240_000)
    for values in (words, uniforms):
        assert scipy.stats.kstest(values, "uniform").pvalue > 1e-3
        triples = np.histogramdd(values.reshape(-1, 3), 10, [(0, 1)] * 3)[0]
        assert scipy.stats.chisquare(triples.ravel()).pvalue > 1e-3
    counts = np.bincount(others)
    assert counts[2] == 0 and scipy.stats.chisquare(counts[[0, 1, 3, 4]]).pvalue > 1e-3


def test_normals_are_normal_and_pairs_independent():
    values = np.empty(200_001)
    streams.fill_normal(streams.new_stream(np.random.default_rng(2)), values)
    sines, cosines = values[:-1].reshape(2, -1)
    for sample in (sines, cosines, (sines + cosines) / math.sqrt(2)):
        assert scipy.stats.kstest(sample, "norm").pvalue > 1e-3
    assert abs(np.corrcoef(sines**2, cosines**2)[0, 1]) < 0.01


def test_an_edit_to_any_inlined_module_changes_the_cache(tmp_path, monkeypatch):
    source = tmp_path / "numerics" / "helper.py"
    source.parent.mkdir()
    monkeypatch.setattr(code_cache, "_PACKAGE", tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    folders = []
    for text in ("a = 1", "a = 2", "a = 1"):
        source.write_text(text)
        folders.append(code_cache.cache_folder.__wrapped__())
    assert folders[0] == folders[2] != folders[1]
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(source))  # a file, so no folder can be made
    assert code_cache.cache_folder.__wrapped__() is None


def double(x):
    return 2 * x


def test_a_kernel_is_cached_in_our_folder_or_nowhere(tmp_path, monkeypatch):
    monkeypatch.setattr(code_cache, "cache_folder", lambda: tmp_path)
    first, second = kernel(double), kernel(double)
    assert first(2) == second(2) == 4 and second.stats.cache_hits and list(tmp_path.rglob("*.nbi"))
    monkeypatch.setattr(code_cache, "cache_folder", lambda: None)
    assert kernel(double)(2) == 4 and kernel(double).stats.cache_path is None


def test_each_processor_has_its_own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    ours = code_cache.cache_folder.__wrapped__()
    monkeypatch.setattr(code_cache, "get_host_cpu_name", lambda: "another")
    assert code_cache.cache_folder.__wrapped__() != ours


TAKES_ITS_TURN = """
import os, sys
from malsbench.numerics.code_cache import turn_to_compile
from malsbench.numerics.compiler import kernel
from numba.extending import overload

def marked(x):
    pass

@overload(marked)
def _(x):
    print("compiling", flush=True)
    if "die" in sys.argv:
        os._exit(9)
    return lambda x: x

@kernel
def triple(x):
    return 3 * marked(x)

with turn_to_compile("triple"):
    print(triple(2))
"""


def test_processes_compile_a_kernel_once_and_outlive_one_that_dies_at_it(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    script = tmp_path / "script.py"
    script.write_text(TAKES_ITS_TURN)
    assert subprocess.run([sys.executable, script, "die"], check=False).returncode == 9
    pair = [subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE) for _ in range(2)]
    said = sorted(process.communicate(timeout=100)[0].split() for process in pair)
    assert said == [[b"6"], [b"compiling", b"6"]]


@kernel
def draw_quick_normals(stream, rows):
    for i in range(0, len(rows), 2):
        fill_quick_normal(stream, rows[i])


def test_quick_normals_are_normal_and_independent():
    rows = np.full((40_000, 51), np.nan)
    draw_quick_normals(new_stream(np.random.default_rng(0)), rows)
    drawn = rows[::2]
    assert np.isnan(rows[1::2]).all()
    assert scipy.stats.kstest(drawn.ravel(), "norm").pvalue > 0.01
    assert (
        np.abs(np.corrcoef(np.c_[drawn, abs(drawn)].T) - np.eye(102)).max() < 5 / len(drawn) ** 0.5
    )


def test_damaged_files_in_the_cache_are_compiled_again(tmp_path):
    code = "from malsbench.study.libraries import load_libraries; load_libraries()"
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    for kept_bytes in (0, 20, 0):
        subprocess.run([sys.executable, "-c", code], env=variables, check=True)
        files = list(tmp_path.rglob("*.nb?"))
        assert files and all(path.stat().st_size > 20 for path in files)
        for path in files:
            path.write_bytes(path.read_bytes()[:kept_bytes])
