"""What `stats` says in the terminal: the verdicts, and with --verbose every table."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from malsbench.cli.terminal import show_table
from malsbench.errors import listed
from malsbench.notes import Account, Weight
from malsbench.report import tables
from malsbench.report.conclusions import NO_PROOF, findings
from malsbench.report.corner import corner_of
from malsbench.report.grouping import grouping_tables
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import ALL, Comparison
from malsbench.stats.grouping import GroupingScores
from malsbench.stats.replication import replication
from malsbench.suites.registry import DEFAULT
from malsbench.system.shell import command_text
from malsbench.system.terminal import say

_MOST_SOURCES, _MOST_NOTES = 6, 6  # so that the answer on the shipped studies fits a screen


def show_analyses(analyses: list[Analysis], verbose: bool) -> None:
    """Say how the sources were read, show each suite's analysis, and end with the notes."""
    _show_sources(analyses, verbose)
    for analysis in analyses:
        if len(analyses) > 1 and analysis.pool.suite:
            say(f"\n==== {analysis.pool.suite.title} ====")
        _show(analysis, verbose, is_alone=len(analyses) == 1, is_first=analysis is analyses[0])
    duels = (duel for one in analyses for c in one.main if c.group == ALL for duel in c.duels)
    if any(duel.significant is False for duel in duels):
        say(f"\n{NO_PROOF}")
    notes = sorted(dict.fromkeys(x for one in analyses for x in one.notes), key=lambda x: x.weight)
    if notes:
        say("")
        lines = [(note.text, note.weight is Weight.LEFT_OUT) for note in notes]
        _say_some("Note:", lines, None if verbose else _MOST_NOTES)


def show_groupings(scores: GroupingScores) -> None:
    for table in grouping_tables(scores):
        show_table(table)


def _show_sources(analyses: list[Analysis], verbose: bool) -> None:
    """Say how each source was read, and show a corner of each that the user has named."""
    accounts = analyses[0].sources
    lines = [(str(one), one.leaves_out) for one in _grouped([x for x in accounts if not x.tables])]
    _say_some("Read", lines, None if verbose else _MOST_SOURCES)
    for account in (one for one in accounts if one.tables):
        say(f"Read {account}")
        for corner in filter(None, (corner_of(one, account.tables) for one in analyses)):
            show_table(corner)
            say("")


def _grouped(sources: Sequence[Account]) -> list[Account]:
    """One account for the files that were read in the same way."""
    names = defaultdict(list)
    for one in sources:
        names[one.how, one.leaves_out].append(one.source)
    return [Account(listed(found, most=4), *how) for how, found in names.items()]


def _say_some(word: str, lines: Sequence[tuple[str, bool]], most: int | None) -> None:
    """Print the first lines, and every later one that is marked as one to show."""
    shown = [line for i, (line, must) in enumerate(lines) if not most or i < most or must]
    for line in shown:
        say(f"{word} {line}")
    if len(lines) > len(shown):
        say(f"{word} {len(lines) - len(shown)} more, which the report and --verbose both show.")


def _show(analysis: Analysis, verbose: bool, is_alone: bool, is_first: bool) -> None:
    """Show one suite's ranks and verdicts. Beside others, it gets fewer lines."""
    whole = [comparison for comparison in analysis.main if comparison.group == ALL]
    if verbose or not whole:
        for stage, labels in analysis.entered.items():
            show_table(tables.score_table(analysis, stage, labels, "errors"))
    if verbose:
        _show_details(analysis)
    if whole:
        if verbose or (len(whole) == 1 and is_alone):
            show_table(tables.control_table("", whole))
        if verbose or is_first:
            show_table(tables.rank_table("", "Mean ranks. Lower is better.", whole))
        last = analysis.last_stages.values()
        for paragraph in findings(
            [c for c in analysis.main if verbose or is_alone or c.stage in last]
        ):
            say(f"\n{paragraph}")
    else:
        say(f"\nThe tests need two algorithms on the same functions. {_hint(analysis)}")
    if analysis.pool.replicas.size:
        say("\n" + "\n".join(replication(analysis.pool, analysis.options.alpha)))


def _show_details(analysis: Analysis) -> None:
    """Show the tables of every test, of the variants and of the times."""
    alpha = analysis.options.alpha
    if any(comparison.omnibus for comparison in analysis.main):
        show_table(tables.omnibus_table("", analysis.main, alpha))
    for comparison in analysis.main:
        _show_tests(comparison, alpha)
    for name, comparisons in analysis.variants.items():
        of_all = [comparison for comparison in comparisons if comparison.group == ALL]
        show_table(tables.rank_table(name, f"Variants of {name}: mean ranks", of_all))
    for table in tables.time_tables(analysis, analysis.main_labels):
        show_table(table)


def _show_tests(comparison: Comparison, alpha: float) -> None:
    if comparison.holm:
        show_table(tables.holm_table(comparison, alpha))
    show_table(tables.wilcoxon_table(comparison, alpha))


def _hint(analysis: Analysis) -> str:
    """How to get a second algorithm."""
    timed, suite = analysis.pool.timed, analysis.pool.suite
    if timed.empty or suite is None:
        return "Give another algorithm's results too."
    other = "ma-ssw" if "de" in analysis.labels else "de"
    if suite.own:
        return f"Add one to the study, such as {other}, with the same other flags as before."
    words = ["malsbench", "run", "--alg", other]
    if not suite.has_fixed_dims:
        words += ["--dim", ",".join(map(str, timed["dim"].unique()))]
    if suite is not DEFAULT:
        words += ["--suite", suite.name]
    words += ["--out", str(Path(timed["source"].iloc[0]).parent)]
    return f"Add one, with the same other flags as before:\n  {command_text(words)}"
