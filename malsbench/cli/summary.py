"""What `stats` says in the terminal: the verdicts, and with --verbose every table."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from malsbench.cli.terminal import show_table
from malsbench.errors import listed
from malsbench.notes import Account, Weight
from malsbench.report import overview, tables
from malsbench.report.conclusions import NO_PROOF, findings
from malsbench.report.corner import corner_of
from malsbench.report.grouping import grouping_tables
from malsbench.report.names import as_shown
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import ALL, Comparison
from malsbench.stats.grouping import GroupingScores
from malsbench.stats.replication import replication
from malsbench.stats.verdict import verdict_of
from malsbench.suites.registry import DEFAULT
from malsbench.system.shell import command_text
from malsbench.system.terminal import say

_MOST_SOURCES, _MOST_NOTES = 6, 6  # so that the answer fits a screen
_MOST_OF_THE_USERS = 8


def show_analyses(analyses: list[Analysis], verbose: bool) -> None:
    """Say how the sources were read, show each suite's analysis, and end with the notes."""
    _show_sources(analyses, verbose)
    beside_shipped = any(one.manifest.shipped for one in analyses[0].studies.values())
    if beside_shipped:
        _show_users_runs(analyses, verbose)
    for analysis in analyses:
        _show(analysis, verbose, is_alone=len(analyses) == 1)
        if not beside_shipped and (sentences := _replications([analysis])):
            say("\n" + "\n".join(sentences))
    _explain([one for analysis in analyses for one in analysis.main if one.group == ALL])
    notes = sorted(dict.fromkeys(x for one in analyses for x in one.notes), key=lambda x: x.weight)
    if notes:
        say("")
        # Routine notes are what the tables show too, so beside several suites they can wait.
        weighty = sum(len(analyses) == 1 or note.weight is not Weight.ROUTINE for note in notes)
        lines = [(as_shown(note.text), note.weight is Weight.LEFT_OUT) for note in notes]
        _say_some(
            "Note:" if weighty or verbose else "Notes:",
            lines,
            None if verbose else min(weighty, _MOST_NOTES),
        )


def _replications(analyses: list[Analysis]) -> list[str]:
    with_replicas = (one for one in analyses if one.pool.replicas.size)
    return [x for one in with_replicas for x in replication(one.pool, one.options.alpha)]


def _show_users_runs(analyses: list[Analysis], verbose: bool) -> None:
    """Say what was found about the runs that stand beside the shipped ones."""
    sentences = [x for one in analyses for x in overview.on_users_runs(one)]
    if sentences := [*sentences, *_replications(analyses)]:
        say("\nYour runs")
        _say_some(" ", [(x, False) for x in sentences], None if verbose else _MOST_OF_THE_USERS)


def _explain(comparisons: list[Comparison]) -> None:
    """Say once how the tables are to be read."""
    if not comparisons:
        return
    named = comparisons[0].options.control
    lines = [overview.EXPLANATION.format(control=f"control, {named}," if named else "leader")]
    verdicts = list(map(verdict_of, comparisons))
    if any(one.fragile or one.other_leaders for one in verdicts):
        lines.append(overview.FRAGILE_MEANS)
    if any(duel.significant is False for one in comparisons for duel in one.duels):
        lines.append(NO_PROOF)
    say("\n" + "\n".join(lines))


def show_groupings(scores: GroupingScores) -> None:
    for table in grouping_tables(scores):
        show_table(table)


def _show_sources(analyses: list[Analysis], verbose: bool) -> None:
    """Say how each source was read, and show a corner of each that the user has named."""
    accounts = analyses[0].sources
    shipped = [str(x.folder) for x in analyses[0].studies.values() if x.manifest.shipped]
    if len(shipped) > 1 and not verbose:
        say(f"Read {len(shipped)} studies that come with malsbench.")
        accounts = [one for one in accounts if one.source not in shipped]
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
    shown = [line for i, (line, must) in enumerate(lines) if most is None or i < most or must]
    for line in shown:
        say(f"{word} {line}")
    if len(lines) > len(shown):
        count = f"{len(lines) - len(shown)} {'more' if shown else 'routine ones'}"
        say(f"{word} {count}, which the report and --verbose both show.")


def _show(analysis: Analysis, verbose: bool, is_alone: bool) -> None:
    """Show one suite's tests, and its verdict at the largest dimension."""
    whole = [comparison for comparison in analysis.main if comparison.group == ALL]
    title = analysis.pool.suite.title if analysis.pool.suite else "The tests"
    if not is_alone and (verbose or not whole):
        say(f"\n==== {title} ====")
    if verbose or not whole:
        for stage, labels in analysis.entered.items():
            show_table(tables.score_table(analysis, stage, labels, "errors"))
    if verbose:
        _show_details(analysis)
    if not whole:
        say(f"\nThe tests need two algorithms on the same functions. {_hint(analysis)}")
        return
    if verbose or (len(whole) == 1 and is_alone):
        show_table(tables.control_table("", whole))
    if verbose or is_alone:
        show_table(tables.rank_table("", "Mean ranks. Lower is better.", whole))
    last = analysis.last_stages.values()
    rows = [one for one in whole if verbose or is_alone or one.stage in last]
    show_table(overview.overview_table(title, rows or whole))
    for paragraph in findings([x for x in analysis.main if verbose or x.stage == whole[-1].stage]):
        say(paragraph)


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
