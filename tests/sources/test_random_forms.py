"""One known table, in random combinations of forms: the right ranks or a refusal, never others."""

import csv
import random
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from malsbench.errors import InputError
from tests.helpers import analysed
from tests.sources.test_forms import DECOYS, MEANS, NAMES, RIGHT

NUMBERS = ["{}", "{:.4E}", "{} ± 0.5", "{} (0.5)", "**{}**", "{}(+)", "{} -", "{}†", "{} (1e-3) ≈"]
STATISTICS = [["Mean"], ["Mean", "Std"], ["Best", "Avg", "SD"], ["min", "max", "average", "rank"]]
FOOTERS = ["Average rank", "No. of best", "Friedman", "Total", "w/t/l", "Rank sum"]


def random_rows(rng):
    statistics, form = rng.choice(STATISTICS), rng.choice(NUMBERS)
    axes = {
        rng.choice(["Algorithm", "method_name", "Alg."]): list(RIGHT),
        rng.choice(["Function", "Problem", "func_id"]): rng.choice(
            [NAMES, ["F1", "F2", "F3", "F4"]]
        ),
        rng.choice(["", "Statistic"]): statistics,
    }
    names = list(axes)
    across = rng.sample(names, rng.choice([1, 1, 2]))
    down = [name for name in names if name not in across]
    if len(statistics) == 1 and rng.random() < 0.7 and across != names[2:] != down:
        across, down = ([name for name in side if name != names[2]] for side in (across, down))

    def keys(side):
        found = [{}]
        for name in side:
            found = [key | {name: label} for key in found for label in axes[name]]
        return found

    def cell(key):
        j, i = (axes[name].index(key[name]) for name in names[:2])
        central = key.get(names[2], "Mean") in ("Mean", "Avg", "average")
        return form.format(MEANS[i, j]) if central else DECOYS[i, j]

    def merged(labels):
        return [x * (i == 0 or x != labels[i - 1]) for i, x in enumerate(labels)]

    columns, blank = keys(across), rng.random() < 0.5
    levels = [[key[name] for key in columns] for name in across]
    if len(levels) == 2 and rng.random() < 0.4:
        levels = [list(map(rng.choice("_ ").join, zip(*levels, strict=True)))]
    elif blank:
        levels[0] = merged(levels[0])
    header = [[""] * len(down) + level for level in levels]
    rng.choice(header)[: len(down)] = down
    body = [[*key.values(), *(cell(key | column) for column in columns)] for key in keys(down)]
    if blank and len(down) > 1:
        for row, label in zip(body, merged([row[0] for row in body]), strict=True):
            row[0] = label
    if down[0] == names[1]:
        for label in rng.sample(FOOTERS, rng.randrange(3)):
            numbers = range(len(columns), 0, -1)  # which would turn the result round if ranked
            if "rank" in label.lower():  # reversed ranks would rightly raise a question
                numbers = sorted(numbers)
            body.append([label, *[""] * (len(down) - 1), *numbers])
    return [["Table 3: results"]] * rng.randrange(2) + header + body


def save(rows, path, rng):
    kind = rng.choice([",", ";", "\t", "md", "tex"])
    if kind == "md":
        lines = ["| " + " | ".join(map(str, row)) + " |" for row in rows]
        path.write_text("\n".join([lines[0], "|--|--|", *lines[1:]]), "utf-8")
    elif kind == "tex":
        lines = (" & ".join(map(str, row)).replace("_", r"\_") + r" \\" for row in rows)
        path.write_text("\n".join([r"\begin{tabular}{ll}", *lines, r"\end{tabular}"]), "utf-8")
    else:
        with path.open("w", encoding=rng.choice(["utf-8", "utf-16"]), newline="") as file:
            csv.writer(file, delimiter=kind).writerows(rows)


@pytest.fixture(scope="module", autouse=True)
def few_offers():
    """Here a question only counts as no reading, so its answers need not all be tried."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("malsbench.api.offers._MOST_TRIES", 1)
        yield


def is_read(path, seed):
    rng = random.Random(seed)
    save(random_rows(rng), path, rng)
    with suppress(InputError):
        found = [(c.functions, c.ranks.to_dict()) for c in analysed(path).main]
        assert found == [(4, RIGHT)], path.read_bytes()
        return True
    return False


@settings(max_examples=50)
@given(st.integers(0, 10**9))
def test_never_other_ranks(tmp_path_factory, seed):
    is_read(tmp_path_factory.getbasetemp() / "random.txt", seed)


def test_most_are_read(tmp_path):
    assert sum(is_read(tmp_path / "t.txt", seed) for seed in range(60)) >= 48
