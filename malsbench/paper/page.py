"""The page and the CSV files of `malsbench paper`."""

from functools import partial
from itertools import takewhile
from typing import Any

import pandas as pd

from malsbench.files.writing import csv_text
from malsbench.notes import Account
from malsbench.paper import published
from malsbench.paper.agreement import agreement_table, look_alike_table
from malsbench.paper.answer import answer
from malsbench.paper.evidence import Evidence
from malsbench.paper.frames import PaperTable, implied_ranks, paper_tables
from malsbench.paper.heat_map import heat_map
from malsbench.paper.published import PAPER_DIMS
from malsbench.paper.readings import AUTHORS
from malsbench.paper.verdicts import ClaimVerdict, central_claim_table, verdict_grid, verdict_table
from malsbench.report.csv_files import frame_text
from malsbench.report.document import Cell, Picture, Section, Table, number, scientific, significant
from malsbench.report.failures import with_caveats
from malsbench.report.publish import page_files
from malsbench.report.rank_figures import rank_bars
from malsbench.report.style import looks
from malsbench.report.tables import rank_table
from malsbench.sources.observations import cpus_by_dim
from malsbench.store.labels import Label
from malsbench.suites.soco.definition import SOCO

PAGE = "paper.html"
_READINGS = (
    "The authors' code differs from the paper's text in a few rules, and gives 80% of the "
    "evaluations to the GA. Our defaults follow the code; the config as-printed follows the text."
)
_KEY_COLUMNS = ("dim", "algorithm", "first", "second")  # they say what a row is about
_HEADINGS = {"dim": "D", "r_plus": "R+", "r_minus": "R-", "statistic": "F"}


def paper_files(
    evidence: Evidence, verdicts: list[ClaimVerdict], sources: list[Account]
) -> dict[str, str | bytes]:
    """The content of every file that `malsbench paper` writes, by its path."""
    tables = list(paper_tables(evidence))
    files: dict[str, str | bytes] = {
        f"table-{t.number:02}.csv": frame_text(t.frame) for t in tables
    }
    rows = [(v.claim.text, v.summary, v.evidence, v.reading.name) for v in verdicts]
    files["claims.csv"] = csv_text([("claim", "verdict", "evidence", "reading"), *rows])
    sections = [
        Section("What reproduces", [*answer(evidence, verdicts)]),
        Section("Claims", [verdict_grid(verdicts), _READINGS, verdict_table(verdicts)]),
        Section("The central claim, by pairs", [central_claim_table(evidence)]),
        _distance(evidence),
        Section("Tables 1–10", [_small_table(t) for t in tables if t.number <= 10]),
        Section("Figs 6–14", _figures(evidence, files)),
        Section("Tables 11–16", [_error_table(t) for t in tables if t.number > 10]),
        Section("Sources", [list(map(str, [*sources, *evidence.notes])), published.CITATION]),
    ]
    title = "MA-SSW-Chains: our results beside the paper's"
    return files | page_files(PAGE, title, with_caveats(sections, evidence.analysis))


def _distance(evidence: Evidence) -> Section:
    cells = evidence.errors()

    def picture_of(measure: str) -> Picture:
        caption = f"Powers of ten between our {measure} and the paper's value, where more than one."
        return Picture(f"heat-map-{measure}", caption, partial(heat_map, cells, measure))

    by_mean = Section("The same for our mean", [picture_of("mean")], folded=True)
    tables = agreement_table(evidence), look_alike_table(evidence)
    return Section("Distance from the paper", [*tables, picture_of("median"), by_mean])


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else "-" if pd.isna(value) else f"{value:.5g}"


def _column_texts(column: pd.Series) -> list[str]:
    """A column's cells. Unless its numbers are whole, all have as many digits or decimals."""
    if not pd.api.types.is_float_dtype(column) or (column.dropna() % 1 == 0).all():
        return [_text(value) for value in column.astype(object)]
    if (column.dropna() % 0.5 == 0).all():  # sums of ranks
        return [number(value, 1) for value in column]
    return [significant(value, 4) for value in column]


def _small_table(table: PaperTable) -> Table:
    """One of the paper's tables of times or tests, as the page shows it."""
    frame, name = table.frame, f"table-{table.number:02}"
    caption = f"{table.title}, as in the paper's Table {table.number}."
    if "ours" in frame:  # a time
        stars = frame["early_stop"].map({True: "*"}).fillna("")
        ours = frame["ours"].map(lambda x: significant(x, 3)) + stars
        rows: list[list[Cell | str]] = [
            [label, *(Cell(ours[i], aside=_text(paper)) for i, paper in own["paper"].items())]
            for label, own in frame.groupby("algorithm", sort=False)
        ]
        caption += " Ours (the paper's)."
        if frame["cpu"].notna().any():
            caption += f" Ours are on {cpus_by_dim(frame)}."
        if any(stars):
            caption += " * With early stops, which the paper's runs lack."
        return Table(name, caption, ["algorithm", *(f"D = {dim}" for dim in PAPER_DIMS)], rows)
    bare = [column.removeprefix("paper_") for column in frame.columns]
    header = [
        ("" if short == column else "paper: ") + _HEADINGS.get(short, short)
        for short, column in zip(bare, frame.columns, strict=True)
    ]
    keys = len(list(takewhile(_KEY_COLUMNS.__contains__, frame.columns)))
    columns = [_column_texts(frame[title]) for title in frame]
    rows = [list(row) for row in zip(*columns, strict=True)]
    return Table(name, caption, header, rows, text_columns=max(keys, 1))


def _error_table(table: PaperTable) -> Section:
    """One of the paper's tables of errors, with our mean and median under each figure."""
    cells = table.frame.set_index(["function", "dim"])
    dims = sorted(set(table.frame["dim"]))
    rows: list[list[Cell | str]] = [
        [
            function,
            column,
            *(scientific(cells.loc[(function, d), column]) for d in dims),
        ]
        for function in SOCO.function_names
        for column in ("paper", "mean", "median")
    ]
    fewest = cells["runs"].groupby("dim").min()
    rows.append(["runs", "fewest", *(str(fewest[dim]) for dim in dims)])
    title = f"Table {table.number}. {table.title}"
    header = ["function", "", *(f"D = {d}" for d in dims)]
    caption = (
        f"{table.title}: the average in the paper's Table {table.number}, and our mean and median."
    )
    return Section(
        title, [Table(f"table-{table.number}", caption, header, rows, 2)], table.number > 11
    )


def _figures(evidence: Evidence, files: dict[str, str | bytes]) -> list[Any]:
    """Also adds each figure's numbers to `files`."""
    plans = {
        figure: (
            AUTHORS.share_labels(name),
            "all",
            f"Shares of local search in {name} (0.2 is the default)",
        )
        for figure, name in published.SHARE_FIGURES.items()
    }
    for figure, group in published.RANK_FIGURES.items():
        plans[figure] = (
            list(published.SCALABLE),
            group,
            f"The five local searches on {group.replace('all', 'f1-f19')}",
        )
    blocks: list[Any] = [
        "The paper gives these as pictures only. Its Table 4 fixes the values of Fig. 12."
    ]
    for figure, (labels, group, title) in plans.items():
        name, title = f"fig-{figure:02}", f"Fig. {figure}. {title}"
        candidates = (evidence.compare(labels, dim, group=group) for dim in PAPER_DIMS)
        found = [comparison for comparison in candidates if comparison]
        rows = [
            (c.stage.dim, evidence.runs(labels, c.stage.dim), *r)
            for c in found
            for r in c.ranks.items()
        ]
        files[f"{name}.csv"] = csv_text([("dim", "runs", "algorithm", "rank"), *rows])
        if not found:
            blocks.append(f"{title}: not enough runs. It needs all of {', '.join(labels)}.")
            continue
        runs = ", ".join(str(evidence.runs(labels, c.stage.dim)) for c in found)
        draw = partial(
            rank_bars,
            found,
            looks({label: str(Label.read(label).family) for label in labels}, published.MEMETIC),
            title,
        )
        blocks.append(Picture(name, f"{title}. Runs behind each cluster: {runs}.", draw, True))
        if figure == 12:
            table = rank_table(name, "The paper's Fig. 12 in numbers: ours (the paper's).", found)
            theirs = implied_ranks()
            for row, cells in zip(table.rows, table.cells(), strict=True):
                values = theirs.loc[[c.stage.dim for c in found], cells[0].text]
                row[1:] = [
                    c._replace(aside=number(v)) for c, v in zip(cells[1:], values, strict=True)
                ]
            blocks.append(table)
    return blocks
