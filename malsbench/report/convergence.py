"""The report's section on the speed of convergence."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from malsbench.errors import listed
from malsbench.numerics.summary import FAILED_MARK
from malsbench.options import option
from malsbench.report import failures
from malsbench.report.curve_figures import convergence, is_drawn_as_distance, targets_reached
from malsbench.report.document import Cell, Picture, Section, Table
from malsbench.report.pictures import FLOOR_NOTE, LOWEST_DRAWN, MAX_PANELS, MOST_IN_COLUMN
from malsbench.report.style import Look
from malsbench.sources.progress import Progress, progress_of
from malsbench.stats import targets
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Stage
from malsbench.stats.running_time import running_time_table, shares_reached
from malsbench.stats.uncertainty import USUAL_FLOOR


class Convergence:
    """How soon the algorithms of the main comparison reach their errors."""

    def __init__(self, analysis: Analysis) -> None:
        """Read the curves of the algorithms that are compared."""
        pool, self._analysis = analysis.pool, analysis
        self._given = analysis.options.targets
        stages = analysis.last_stages.values()
        entered = [(stage.dim, label) for stage in stages for label in analysis.entered[stage]]
        wanted = pd.MultiIndex.from_frame(pool.runs[["dim", "algorithm"]]).isin(entered)
        self._cells = progress_of(pool.runs[wanted], pool.suite, analysis.studies)

    def _with_minimum(self, dim: int) -> dict[tuple[str, str], Progress]:
        return {key: cell for key, cell in self._cells[dim].items() if cell.has_minimum}

    def _functions_in(self, cells: Mapping[tuple[str, str], Progress]) -> list[str]:
        present = {function for _, function in cells}
        return [function for function in self._analysis.pool.functions if function in present]

    @cached_property
    def _powers(self) -> range:
        """The powers of ten of the suite's targets, from the hardest to the easiest."""
        pool = self._analysis.pool
        easiest, hardest = pool.suite.target_powers if pool.suite else targets.COCO_POWERS
        if pool.solved:  # a smaller error counts as 0, so it would seem to reach any target
            hardest = max(hardest, math.ceil(math.log10(pool.solved)))
        if pool.suite is None or pool.suite.own:  # its errors may be of any size
            ends = [
                x.errors[:, -1].min() for d in self._cells for x in self._with_minimum(d).values()
            ]
            largest = max(filter(math.isfinite, ends), default=0.0)
            easiest = targets.power_above(largest, easiest)
        return range(hardest, max(easiest, hardest) + 1)

    @cached_property
    def _shown_targets(self) -> dict[tuple[int, str], Sequence[float]]:
        """The targets of the table, for each dimension and function."""
        floor = max(USUAL_FLOOR, self._analysis.pool.solved or 0)
        least, shown = math.ceil(math.log10(floor)), dict[tuple[int, str], Sequence[float]]()
        for dim in self._cells:
            cells = self._with_minimum(dim)
            for function in self._functions_in(cells):
                algorithms = [cell for (_, name), cell in cells.items() if name == function]
                shown[dim, function] = self._given or targets.reached_targets(algorithms, least)
        return shown

    @cached_property
    def running_times(self) -> pd.DataFrame:
        """The table of running_time.csv."""
        wanted = {}
        for place, shown in self._shown_targets.items():
            usual = [] if self._given else targets.usual_targets(self._powers)
            wanted[place] = np.array(sorted({*shown, *usual}, reverse=True))
        return running_time_table({dim: self._with_minimum(dim) for dim in self._cells}, wanted)

    @cached_property
    def _all_shares(self) -> dict[int, dict[str, tuple[np.ndarray, np.ndarray]]]:
        return {dim: found for dim in self._cells if (found := self._shares(dim))}

    def section(self, looks: Mapping[str, Look] | None, with_tables: bool = True) -> Section:
        """Without `looks`, it has no figures."""
        section = Section("Convergence", [*self._note_on_damage(), *self._note_on_values()])
        shares = self._all_shares
        if looks and shares:
            section.blocks.append(self._ecdf("ecdf", shares, looks))
        for dim in self._cells:
            blocks = self._table(dim) if with_tables else []
            if looks:
                blocks += self._curves(dim, looks)
            if looks and len(shares) > 1 and dim in shares:
                blocks.append(self._ecdf(f"ecdf {Stage(dim)}", {dim: shares[dim]}, looks))
            section.blocks.append(Section(str(Stage(dim)), blocks, folded=dim != max(self._cells)))
        return section

    def _curves(self, dim: int, looks: Mapping[str, Look]) -> list[Picture]:
        """The median curves, against the evaluations and against their logarithm."""
        cells, stage = self._cells[dim], Stage(dim)
        functions = self._functions_in(cells)
        if len(functions) > MAX_PANELS:
            return []
        as_distances = [name for name in functions if is_drawn_as_distance(cells, name)]
        notes = FLOOR_NOTE if len(as_distances) < len(functions) else ""
        if as_distances:
            notes += (
                f" For {listed(as_distances, 6)}, it shows the distance to the best value that any "
                "run found, and a distance of 0 is drawn at the bottom."
            )
        notes += self._note_on_checkpoints(dim)
        what = "the median of the runs, with the quartiles of the algorithms in thick lines"
        linear, logarithmic = (
            partial(convergence, cells, functions, looks, LOWEST_DRAWN, is_log)
            for is_log in (False, True)
        )
        fits = len(functions) <= MOST_IN_COLUMN
        against_log = f"{stage}: {what}, against the logarithm of the evaluations.{notes}"
        return [
            Picture(f"convergence {stage}", f"{stage}: {what}.{notes}", linear, fits),
            Picture(f"convergence log {stage}", against_log, logarithmic, fits),
        ]

    def _note_on_damage(self) -> list[str]:
        """A paragraph that names the damaged curves, if there are any."""
        damaged = [
            f"{label} on {function} at {Stage(dim)}"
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

    def _note_on_values(self) -> list[str]:
        """A paragraph that names the functions on which no target can be set."""
        cells = {key: x for of_dim in self._cells.values() for key, x in of_dim.items()}
        names = self._functions_in({key: x for key, x in cells.items() if not x.has_minimum})
        if not names:
            return []
        return [
            f"The expected running times and the ECDF leave out {listed(names, 6)}. Their targets "
            "are errors, and those are known only for a function with a minimum."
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
        common = [f for f in self._functions_in(cells) if all((x, f) in cells for x in labels)]
        if not common:
            return {}
        wanted = np.array(self._given) if self._given else targets.ecdf_targets(self._powers)
        return {x: shares_reached([cells[x, f] for f in common], wanted) for x in labels}

    def _ecdf(self, name: str, shares: dict, looks: Mapping[str, Look]) -> Picture:
        which = f"those from 1e{self._powers[-1]} down to 1e{self._powers[0]} at five to a decade"
        if self._given:
            which = listed(f"{target:g}" for target in self._given)
        caption = (
            f"The share of the targets that a run has reached, of {which}, as a mean over the "
            "functions. A line with dots is known only at those checkpoints."
        )
        if len({cell.evaluations[-1] for cell in self._cells[max(shares)].values()}) > 1:
            caption += " The budgets differ, so each function counts with its last known error."
        return Picture(name, caption, partial(targets_reached, shares, looks), len(shares) <= 2)

    def _table(self, dim: int) -> list[Any]:
        """The expected running times, with a row for each function and target that was reached."""
        stage, times = self._analysis.last_stages[dim], self.running_times
        times = times[times["dim"] == dim]
        if times.empty:
            return []
        pairs = zip(times["function"], times["target"], strict=True)
        times = times[[target in self._shown_targets[dim, name] for name, target in pairs]]
        if not times["successes"].any():
            return [f"No run has reached a target. Choose easier ones with {option('targets')}."]
        labels = self._analysis.in_order(set(times["algorithm"]))
        failed, rows = self._analysis.failures.get(stage, {}), list[list[Cell | str]]()
        by_function = dict(list(times.groupby("function")))
        for function in (name for name in self._analysis.pool.functions if name in by_function):
            for target, results in by_function[function].groupby("target", sort=False):
                if results["successes"].any():
                    cells = _cells_of(results, failed)
                    rows.append([function, f"{target:g}", *(cells.get(x, "-") for x in labels)])
        rates = times.groupby("algorithm")["success_rate"].mean()
        rows.append(["success rate", "", *(f"{rates[label]:.0%}" for label in labels)])
        caption = (
            f"{Stage(dim)}: the expected number of evaluations to reach a target error (ERT), with "
            "the share of the runs that reach it in brackets if some do not. A target that no run "
            "has reached is left out, but counts in the last row."
        )
        if note := self._note_on_checkpoints(dim):
            caption += f"{note} Their numbers are upper bounds."
        if failed:
            caption += failures.EXPLANATION
        header = ["function", "target", *labels]
        return [Table(f"running-time {Stage(dim)}", caption, header, rows, 2, footer=1)]


def _cells_of(results: pd.DataFrame, failed: Mapping[tuple[str, str], Any]) -> dict[str, Cell]:
    """The cell of each algorithm, for one function and one target."""
    best = results["ert"].min()
    return {
        row.algorithm: Cell(
            f"{row.ert:.2e}" if row.successes else "never",
            marked=row.ert == best,
            aside=f"{row.success_rate:.0%}" if 0 < row.success_rate < 1 else "",
            sign=FAILED_MARK if (row.algorithm, row.function) in failed else "",
        )
        for row in results.itertuples()
    }
