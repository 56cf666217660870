"""The report's section on the speed of convergence."""

import math
from collections.abc import Mapping
from functools import cached_property, partial

import numpy as np
import pandas as pd

from malsbench.errors import listed
from malsbench.report.curve_figures import convergence, targets_reached
from malsbench.report.document import Cell, Picture, Section, Table
from malsbench.report.pictures import FLOOR_NOTE, LOWEST_DRAWN, MAX_PANELS, MOST_IN_COLUMN
from malsbench.report.style import Look
from malsbench.sources.progress import Progress, progress_of
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Setting
from malsbench.stats.running_time import running_time_table, shares_reached
from malsbench.stats.uncertainty import USUAL_FLOOR

_TARGETS_PER_DECADE = 5  # in the ECDF, as in COCO
_DECADES_PER_TARGET = 2  # in running_time.csv


class Convergence:
    """How soon the algorithms of the main comparison reach their errors."""

    def __init__(self, analysis: Analysis) -> None:
        """Read the curves of the algorithms that are compared, and choose the targets."""
        pool, self._analysis = analysis.pool, analysis
        self._settings = analysis.last_settings
        self._cells: dict[int, dict[tuple[str, str], Progress]] = {}
        self._powers = range(0)
        if pool.suite:
            entered = [(s.dim, x) for s in self._settings.values() for x in analysis.entered[s]]
            wanted = pd.MultiIndex.from_frame(pool.runs[["dim", "algorithm"]]).isin(entered)
            self._cells = progress_of(pool.runs[wanted], pool.suite, analysis.studies)
            easiest, hardest = pool.suite.target_powers
            if pool.solved:  # a smaller error counts as 0, so it would seem to reach any target
                hardest = max(hardest, math.ceil(math.log10(pool.solved)))
            self._powers = range(hardest, max(easiest, hardest) + 1)
        self._target = max(USUAL_FLOOR, pool.solved or 0)

    def _with_minimum(self, dim: int) -> dict[tuple[str, str], Progress]:
        return {key: cell for key, cell in self._cells[dim].items() if cell.has_minimum}

    @cached_property
    def running_times(self) -> pd.DataFrame:
        """The table of running_time.csv."""
        spaced = {float(f"1e{p}") for p in self._powers if p % _DECADES_PER_TARGET == 0}
        targets = np.array(sorted({self._target, *spaced}, reverse=True))
        return running_time_table({dim: self._with_minimum(dim) for dim in self._cells}, targets)

    @cached_property
    def _all_shares(self) -> dict[int, dict[str, tuple[np.ndarray, np.ndarray]]]:
        return {dim: found for dim in self._cells if (found := self._shares(dim))}

    def section(self, looks: Mapping[str, Look] | None, with_tables: bool = True) -> Section:
        """Without `looks`, it has no figures."""
        section, shares = Section("Convergence", self._note_on_damage()), self._all_shares
        if looks and shares:
            section.blocks.append(self._ecdf("ecdf", shares, looks))
        for dim, cells in self._cells.items():
            part = Section(
                str(Setting(dim)),
                self._table(dim) if with_tables else [],
                folded=dim != max(self._cells),
            )
            present = {function for _, function in cells}
            functions = [f for f in self._analysis.pool.functions if f in present]
            if looks and len(functions) <= MAX_PANELS:
                draw = partial(convergence, cells, functions, looks, LOWEST_DRAWN)
                caption = (
                    f"{Setting(dim)}: the median of the runs, with the quartiles of the "
                    "algorithms in "
                    f"thick lines.{FLOOR_NOTE}{self._note_on_checkpoints(dim)}"
                )
                fits = len(functions) <= MOST_IN_COLUMN
                part.blocks.append(Picture(f"convergence {Setting(dim)}", caption, draw, fits))
            if looks and len(shares) > 1 and dim in shares:
                part.blocks.append(self._ecdf(f"ecdf {Setting(dim)}", {dim: shares[dim]}, looks))
            section.blocks.append(part)
        return section

    def _note_on_damage(self) -> list:
        """A paragraph that names the damaged curves, if there are any."""
        damaged = [
            f"{label} on {function} at {Setting(dim)}"
            for dim, cells in self._cells.items()
            for (label, function), cell in cells.items()
            if cell.damaged
        ]
        if not damaged:
            return []
        return [
            f"The file curves.csv is damaged for {listed(damaged)}, so this section uses only the "
            "checkpoints there. The final errors do not depend on it. Restore the file from a copy."
        ]

    def _note_on_checkpoints(self, dim: int) -> str:
        coarse = {label for (label, _), cell in self._cells[dim].items() if not cell.from_curves}
        if not coarse:
            return ""
        everyone = coarse == {label for label, _ in self._cells[dim]}
        whose = "The runs" if everyone else f"Runs of {', '.join(sorted(coarse))}"
        return f" {whose} have no usable curves, and are known only at their checkpoints."

    def _shares(self, dim: int) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """Each algorithm's ECDF, on the functions that all of them have."""
        cells = self._with_minimum(dim)
        labels = dict.fromkeys(label for label, _ in cells)
        common = [f for f in self._analysis.pool.functions if all((x, f) in cells for x in labels)]
        count = _TARGETS_PER_DECADE * (len(self._powers) - 1) + 1
        targets = np.logspace(self._powers[0], self._powers[-1], count)
        return {x: shares_reached([cells[x, f] for f in common], targets) for x in labels if common}

    def _ecdf(self, name: str, shares: dict, looks: Mapping[str, Look]) -> Picture:
        caption = (
            f"The share of the targets that a run has reached, of those from 1e{self._powers[-1]} "
            f"down to 1e{self._powers[0]} at five to a decade, as a mean over the functions. A "
            "line with dots is known only at those checkpoints."
        )
        if len({cell.evaluations[-1] for cell in self._cells[max(shares)].values()}) > 1:
            caption += " The budgets differ, so each function counts with its last known error."
        return Picture(name, caption, partial(targets_reached, shares, looks), len(shares) <= 2)

    def _table(self, dim: int) -> list:
        """The expected running times for one target, on the functions where it was reached."""
        times = self.running_times
        times = times[(times["dim"] == dim) & (times["target"] == self._target)]
        if times.empty:
            return []
        if not times["successes"].any():
            return [f"No run reached an error of {self._target:g}. running_time.csv has others."]
        present = set(times["algorithm"])
        labels = [x for x in self._analysis.by_rank(self._settings[dim]) if x in present]
        best = times.groupby("function")["ert"].min()
        cells = {
            (row.function, row.algorithm): Cell(
                f"{row.ert:.2e}" if row.successes else "never",
                row.successes > 0 and row.ert == best[row.function],
                f"{row.success_rate:.0%}" if 0 < row.success_rate < 1 else "",
            )
            for row in times.itertuples()
        }
        solved = [f for f in self._analysis.pool.functions if best.get(f, math.inf) < math.inf]
        rows: list[list[Cell | str]] = [
            [f, *(cells.get((f, x), "-") for x in labels)] for f in solved
        ]
        rates = times.groupby("algorithm")["success_rate"].mean()
        rows.append(["success rate", *(f"{rates[label]:.0%}" for label in labels)])
        caption = (
            f"{Setting(dim)}: the expected number of evaluations to reach an error of "
            f"{self._target:g} "
            "(ERT), with the share of successful runs in brackets if some failed. Functions on "
            "which no run succeeded are left out, but count in the last row."
        )
        if note := self._note_on_checkpoints(dim):
            caption += f"{note} Their numbers are upper bounds."
        return [
            Table(f"running-time {Setting(dim)}", caption, ["function", *labels], rows, footer=1)
        ]
