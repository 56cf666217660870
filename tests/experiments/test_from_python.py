"""`malsbench.tune` and `malsbench.bias`, with functions that are in no file of their own."""

import pandas as pd

import malsbench


def test_tune_finds_the_better_setting_of_a_notebooks_function(tmp_path):
    def search(problem, rng, offset=0.9):
        problem(offset * problem.upper)

    def suite(dim):
        return [malsbench.Function(f"g{i}", lambda x: x @ x, [(-1, 1)] * dim) for i in range(9)]

    flags = {"suite": suite, "dim": 2, "runs": 1, "func": "g0", "test_func": "g1,g2,g3,g4,g5,g6"}
    tuned = malsbench.tune(search, ranges={"offset": [0.9, 0.25]}, trials=4, **flags, out=tmp_path)
    assert tuned.best == {"offset": 0.25} and tuned.results.ranks["rank"].tolist() == [1, 2]
    assert tuned.trials["score"].tolist() == pd.read_csv(tmp_path / "trials.csv")["score"].tolist()


def test_bias_gives_the_rows_of_its_file(tmp_path):
    def centre(problem, rng):
        problem((problem.lower + problem.upper) / 2)

    rows = malsbench.bias({"centre": centre}, dim=8, runs=1, evals=5, out=tmp_path)
    pd.testing.assert_frame_equal(rows, pd.read_csv(tmp_path / "bias.csv"))
    assert rows[["algorithm", "biased"]].values.tolist() == [["centre", True]]
