"""How close our errors are to the paper's, and whether the wrong algorithms come as close."""

import numpy as np
import pandas as pd

from malsbench.paper import published
from malsbench.paper.evidence import FLOOR, Evidence
from malsbench.paper.published import PAPER_DIMS
from malsbench.paper.readings import AS_PRINTED, AUTHORS, WHOSE_SETTINGS
from malsbench.report.document import Cell, Table


def agreement_table(evidence: Evidence) -> Table:
    """Each of our memetic algorithms beside its own table in the paper."""

    def count(cells: pd.DataFrame) -> Cell | str:
        if cells.empty:
            return "-"
        by_median = (cells["log10_median_over_paper"].abs() <= 1).sum()
        by_mean = (cells["log10_mean_over_paper"].abs() <= 1).sum()
        return Cell(f"{by_median} of {len(cells)}", aside=str(by_mean))

    rows: list[list[Cell | str]] = []
    for reading in (AUTHORS, AS_PRINTED):
        cells = evidence.errors(reading).dropna(subset="median")
        for name in published.MEMETIC:
            own = cells[cells["algorithm"] == reading.label(name)]
            if len(own):
                above = own[own[["paper", "median"]].max(axis=1) > FLOOR]
                by_dim = [count(above[above["dim"] == dim]) for dim in PAPER_DIMS]
                rows.append(
                    [name, reading.settings, *by_dim, count(above), str(len(own) - len(above))]
                )
    caption = (
        "The cells in which our median is within 10× of the paper's average, and in brackets our "
        "mean. Cells in which both are at the floor of 1e-8 say little, so they are counted apart."
    )
    header = [
        "algorithm",
        WHOSE_SETTINGS,
        *(f"D = {dim}" for dim in PAPER_DIMS),
        "all",
        "at the floor",
    ]
    return Table("agreement", caption, header, rows, text_columns=2)


def distances_from_ssw(evidence: Evidence) -> pd.DataFrame:
    """The powers of ten between Table 11 and each algorithm's median, in the cells above the floor.

    There is a row for each function and dimension, and a column for each algorithm.
    """
    theirs = published.errors().query("algorithm == 'ma-ssw' and error > @FLOOR")
    medians = evidence.analysis.cells.pivot(
        index=["function", "dim"], columns="algorithm", values="median"
    )
    names = [name for name in (*published.SCALABLE, "chc", "de") if name in medians]
    table = theirs.set_index(["function", "dim"])["error"]
    ratios = medians[names].clip(FLOOR).div(table, axis=0).dropna()
    return np.log10(ratios).abs()


def look_alike_table(evidence: Evidence) -> Table:
    """How well each algorithm fits SSW's table, which only SSW should."""
    distances = distances_from_ssw(evidence)
    rows: list[list[Cell | str]] = [
        [name, str((own <= 1).sum()), str((own <= np.log10(2)).sum()), f"{10 ** own.median():.1f}×"]
        for name, own in distances.items()
        if len(own)
    ]
    caption = (
        f"Our medians against Table 11, which is SSW's, in the {len(distances)} of its cells that "
        "are above 1e-8. The other algorithms show how much agreement comes without being SSW."
    )
    header = ["our algorithm", "within 10×", "within 2×", "median distance"]
    return Table("look-alikes", caption, header, rows)
