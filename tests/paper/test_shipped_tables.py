"""The docs' tables of the SOCO study, against the runs in results/reference."""

from itertools import dropwhile, takewhile

import pytest

from malsbench.paper.claims import GA_SHARE
from malsbench.paper.evidence import Evidence
from malsbench.paper.published import PAPER_DIMS, SCALABLE
from malsbench.paper.readings import AS_PRINTED, AUTHORS
from malsbench.paper.verdicts import central_claim_table, judge
from tests.helpers import ROOT, read_paths
from tests.published.page_tables import runs_in

SOCO = ROOT / "results" / "reference"
OTHER_SHARES = (0.5, 0.8)
VARIANTS = {  # as the table of the study names them
    "the five scalable memetic algorithms, as printed": [AS_PRINTED.label(x) for x in SCALABLE],
    "the same five, at shares 0.5 and 0.8": [
        AUTHORS.label(name, share) for name in SCALABLE for share in OTHER_SHARES
    ],
    "`ma-cma` at shares 0.5 and 0.8": [AUTHORS.label("ma-cma", share) for share in OTHER_SHARES],
}


def table_in(page, first_heading):
    """The cells of a Markdown table, without its two lines of header."""
    lines = (ROOT / "docs" / page).read_text("utf-8").splitlines()
    from_header = dropwhile(lambda line: not line.startswith(f"| {first_heading} |"), lines)
    table = list(takewhile(bool, from_header))
    assert table, f"{page} has no table that starts with {first_heading!r}"
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in table[2:]]


@pytest.fixture(scope="module")
def evidence():
    return Evidence(read_paths([SOCO]))


def test_the_numbers_of_runs():
    stated = {}
    for title, *counts in table_in("reproduction.md", "algorithms"):
        for label in VARIANTS.get(title) or title.replace("`", "").split(", "):
            stated |= {(label, d): {int(n)} for d, n in zip(PAPER_DIMS, counts, strict=True) if n}
    by_function = runs_in(SOCO).groupby(["algorithm", "dim", "function"]).size().unstack()
    assert stated == {cell: set(counts) for cell, counts in by_function.iterrows()}


def test_the_grid_of_claims(evidence):
    expected = []
    for verdict in judge(evidence):
        if verdict.claim is GA_SHARE:
            continue  # the page gives this a section
        names = [verdict.claim.text, "code"] if verdict.reading is AUTHORS else ["", "printed"]
        expected.append([*names, *(verdict.cell(dim).text for dim in PAPER_DIMS)])
    assert table_in("reproduction.md", "claim (test)") == expected


def test_the_central_claim_by_pairs(evidence):
    def written(cell):
        text = f"{cell.text} ({cell.aside})" if cell.aside else cell.text
        return f"{text} {cell.sign}".strip()

    *rivals, place, floored_place = central_claim_table(evidence).cells()
    *stated_rivals, stated_place, stated_floored = table_in("reproduction.md", "against")
    assert sorted(stated_rivals) == sorted(
        [f"`{name.text}`", *map(written, cells)] for name, *cells in rivals
    )
    assert stated_place[1:] == [cell.text for cell in place[1:]]
    assert stated_floored[1:] == [cell.text for cell in floored_place[1:]]


def test_the_ranks_and_solved_functions_of_our_algorithms():
    runs = runs_in(SOCO)
    defaults = runs[~runs["algorithm"].str.contains("=")]
    errors = defaults.set_index(["dim", "function", "algorithm"])["error"]
    means = errors.mask(errors < 1e-14, 0).groupby(errors.index.names).mean().unstack()
    ranks = means.rank(axis=1).groupby("dim").mean()
    solved = (means < 1e-8).groupby("dim").sum()
    stated = [cells for _, *cells in table_in("ma-groups.md", "on SOCO")]
    names = ["ma-groups", "ma-de", "de", "ma-ssw"]
    assert stated[:4] == [[f"{rank:.2f}" for rank in ranks[name]] for name in names]
    assert stated[4:8] == [[str(count) for count in solved[name]] for name in names]
