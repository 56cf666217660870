"""The tables of docs/cec.md, rivals.md and real.md, computed from the shipped runs."""

import functools

import numpy as np
import pandas as pd

from malsbench import compare
from malsbench.published.figures import published_figures
from malsbench.suites.registry import SUITES
from tests.helpers import ROOT

BUDGET = 3_000_000
ORIGINALS = {  # ours, and the method whose published figures it should match
    "cec2013": {
        "shade-ils": "SHADE-ILS",
        "cc-rdg3": "CC-RDG3",
        "cbcc-rdg3": "CBCC-RDG3",
        "ma-sw": "MA-SW-Chains",
    },
    "cec2010": {"cso": "CSO", "ma-sw": "MA-SW-Chains", "ma-sw[ls_share=0.5]": "MA-SW-Chains"},
}


@functools.cache
def runs_in(folder):
    """The runs of a shipped study. Callers share the table, and must not change it."""
    return pd.read_csv(folder / "runs.csv")


def runs_of(suite):
    return runs_in(ROOT / "results" / f"reference-{suite}")


def means_of(suite, column="error"):
    """The mean errors, at the end or a checkpoint, of those with runs on every function."""
    means = runs_of(suite).groupby(["function", "algorithm"])[column].mean().unstack()
    return in_order(means.dropna(axis=1))


def published_means(suite):
    figures = published_figures().query("suite == @suite and milestone == @BUDGET and comparable")
    return figures.pivot(index="function", columns="algorithm", values="mean").pipe(in_order)


def in_order(table):
    return table.sort_index(key=lambda names: names.str[1:].astype(int))


def short(value):
    if np.isnan(value) or value == 0:
        return "0" if value == 0 else ""
    digits, power = f"{value:.2e}".split("e")
    return f"{digits}e{int(power)}"


def markdown(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def counts_of_runs(suite):
    counts = runs_of(suite).groupby(["algorithm", "function"]).size().groupby("algorithm")
    return {x: " to ".join(map(str, sorted({n.min(), n.max()}))) for x, n in counts}


def ranked_table(scores, counts=None):
    """The algorithms in the order of their mean ranks, with each function's best in bold."""
    ranks = scores.rank(axis=1).mean().sort_values(kind="stable")
    rows = [["runs", *(counts[x] for x in ranks.index)]] if counts else []
    for function, row in scores[ranks.index].iterrows():
        rows.append([function, *(f"**{short(x)}**" if x == row.min() else short(x) for x in row)])
    rows.append(["mean rank", *(f"{rank:.2f}" for rank in ranks)])
    return markdown(["", *(f"`{x}`" for x in ranks.index)], rows)


def our_results(suite):
    means = means_of(suite)
    means = means[[x for x in means if "[" not in x]]  # as in `stats`, variants stay out
    return ranked_table(means, counts_of_runs(suite))


def beside_the_originals(suite):
    ours, theirs, columns, close = means_of(suite), published_means(suite), {}, {}
    for name, original in ORIGINALS[suite].items():
        columns |= {f"`{name}`": ours[name], original: theirs[original]}
        gaps = np.log10(ours[name].clip(1e-8) / theirs[original].clip(1e-8)).abs().dropna()
        close[f"`{name}`"] = f"{(gaps <= 1).sum()} of {len(gaps)}"
    table = pd.DataFrame(columns).pipe(in_order)
    rows = [[function, *map(short, row)] for function, row in table.iterrows()]
    rows.append(["within 10×", *(close.get(title, "") for title in columns)])
    return markdown(["", *columns], rows)


def medians_on_real_problems():
    runs = runs_in(ROOT / "results" / "reference" / "real")
    medians = runs.groupby(["function", "algorithm"])["error"].median().unstack()
    return medians.loc[list(SUITES["real"].function_names)]


TABLES = {"cec.md": our_results, "rivals.md": beside_the_originals}


def ranks_by_class(suite):
    ranks = means_of(suite).rank(axis=1)
    ranks = ranks[ranks.mean().sort_values(kind="stable").index]
    rows = [
        [name, *(f"{rank:.2f}" for rank in ranks.loc[[f"f{n}" for n in numbers]].mean())]
        for name, numbers in SUITES[suite].classes.items()
    ]
    return markdown(["mean rank on", *(f"`{x}`" for x in ranks)], rows)


@functools.cache
def grouping_of(suite):
    return compare(ROOT / "results" / "reference-groups" / suite).grouping


def grouping_table():
    suites, cells = ("cec2010", "cec2013", "blocks"), {}
    for suite in suites:
        for label, own in grouping_of(suite).groupby("algorithm", sort=False):
            shares = f"{own['rho1'].mean():.1f} / {own['rho2'].mean():.1f}"
            cells.setdefault(label, []).append(f"{shares} ({own['evaluations'].median():,.0f})")
    header = ["ρ₁ / ρ₂ (evaluations)", *(SUITES[suite].title for suite in suites)]
    return markdown(header, [[f"`{label}`", *row] for label, row in cells.items()])
