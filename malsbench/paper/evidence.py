"""What a study can say about the paper: its tests on just the algorithms that the paper names."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from malsbench.errors import InputError
from malsbench.notes import left_out
from malsbench.paper import published, readings
from malsbench.paper.published import PAPER_DIMS
from malsbench.sources.pooling import pool
from malsbench.sources.reading import Reading
from malsbench.stats.analysis import tabulate
from malsbench.stats.comparison import Comparison, Options, Stage, compare
from malsbench.suites.soco.definition import SOCO

FLOOR = 1e-8  # smaller errors count as equal when we measure the distance to the paper


class Evidence:
    """Our runs, arranged for the comparison with the paper."""

    def __init__(self, reading: Reading) -> None:
        """Keep the runs that follow the paper's protocol, and refuse a study that has none."""
        frame, self.notes = reading.observations, list(reading.notes)
        fits = (
            (frame["suite"] == SOCO.name)
            & (frame["budget"] == frame["dim"].map(SOCO.usual_budget))
            & ~frame["until_groups"].astype(bool)
            & frame["dim"].isin(PAPER_DIMS)
        )
        if not fits.any():
            raise InputError(
                "None of these runs follows the paper: 5000·D evaluations at D = 50, 100, 200, 500 "
                "or 1000. Make some with `malsbench run --config paper --dim 50`."
            )
        if not fits.all():
            others = f"{(~fits).sum()} results not of the paper's budget and dimensions"
            self.notes.append(left_out(f"Left out {others}."))
        pooled, notes = pool(frame[fits], SOCO, [])
        self.analysis = tabulate(pooled, Options(by_table=True))
        self.notes += notes
        times = self.analysis.times
        # Like the paper, prefer runs without early stops.
        times = times[times["functions"] == len(SOCO.functions)].sort_values("early_stop")
        self.times = times.drop_duplicates(["algorithm", "dim"]).set_index(["algorithm", "dim"])

    def runs(self, labels: Sequence[str], dim: int) -> int:
        """The fewest runs that any of these algorithms has on any of the 19 functions."""
        table = self.analysis.table(Stage(dim), "runs", labels)
        return (
            int(table.fillna(0).min(axis=None))
            if table.shape == (len(SOCO.functions), len(labels))
            else 0
        )

    def compare(
        self, labels: Sequence[str], dim: int, measure: str = "mean", group: str = "all"
    ) -> Comparison | None:
        """With the first as the control. None until all have a run on every function."""
        if len(labels) < 2 or not self.runs(labels, dim):
            return None
        scores = self.analysis.table(Stage(dim), measure, labels).loc[SOCO.group(group)]
        options = replace(self.analysis.options, control=labels[0])
        samples = self.analysis.samples.get(Stage(dim))
        return compare(scores, Stage(dim), group, replace(options, measure=measure), samples)

    def errors(self, reading: readings.PaperReading = readings.AUTHORS) -> pd.DataFrame:
        """Every cell of Tables 11 to 16, with ours beside it."""
        ours = self.analysis.cells[["algorithm", "function", "dim", "runs", "mean", "median"]]
        cells = published.errors().rename(columns={"error": "paper"})
        cells = cells.assign(algorithm=cells["algorithm"].map(reading.label)).merge(
            ours, how="left"
        )
        for measure in ("mean", "median"):
            logs = np.log10(cells[[measure, "paper"]].clip(FLOOR))
            cells[f"log10_{measure}_over_paper"] = logs[measure] - logs["paper"]
        return cells.fillna({"runs": 0}).astype({"runs": int})
