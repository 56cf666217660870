"""A verdict in plain sentences: who is best, how sure that is, and what could overturn it."""

from collections.abc import Sequence

from malsbench.errors import listed
from malsbench.report.document import p_value
from malsbench.stats.comparison import ALL, WITH_PUBLISHED, Comparison, Share, Stage
from malsbench.stats.nonparametric import Duel
from malsbench.stats.uncertainty import View
from malsbench.stats.verdict import Verdict, verdict_of

NO_PROOF = "A test that finds no difference does not show that two algorithms are level."
VIEW_NAMES = {
    View.MEAN: "by the mean",
    View.MEDIAN: "by the median",
    View.SOLVED: "with errors below 1e-8 counted as 0",
    View.LOGARITHMS: "on the logarithms of the errors",
    View.EQUAL_RUNS: "with equal numbers of runs",
}
_MOST_NAMED = 12  # algorithms in one list


def findings(comparisons: Sequence[Comparison]) -> list[str]:
    """A paragraph for each comparison that is not of a part of the suite."""
    return [paragraph(verdict_of(c)) for c in comparisons if c.group in (ALL, WITH_PUBLISHED)]


def paragraph(verdict: Verdict) -> str:
    """The whole verdict of one comparison."""
    tests = [_too_few(verdict)] if verdict.functions_needed else _tests(verdict)
    sentences = [_lead(verdict), *tests, _other_leaders(verdict), *_on_the_runs(verdict)]
    sentences += on_true_groups(verdict.comparison.informed)
    return " ".join(filter(None, sentences))


def on_true_groups(informed: Sequence[str]) -> list[str]:
    """A sentence on the algorithms that did not have a black box, if there are any."""
    verb = "was" if len(informed) == 1 else "were"
    return [f"{listed(informed)} {verb} given the true groups."] if informed else []


def _names(names: Sequence[object], last: str = "and") -> str:
    return listed(names, _MOST_NAMED, last)


def _functions(comparison: Comparison) -> str:
    count = comparison.functions
    return "this one function" if count == 1 else f"these {count} functions"


def _lead(verdict: Verdict) -> str:
    """Who has the best mean rank. It is called best only if it also beats somebody."""
    comparison, leaders = verdict.comparison, verdict.leaders
    places = [f"at {comparison.stage}"] if comparison.stage != Stage() else []
    if comparison.group == WITH_PUBLISHED:
        places.append("on the functions that all the published figures have")
    elif comparison.group != ALL:
        places.append(f"on {comparison.group}")
    rank = f"{comparison.ranks.min():.2f}"
    if len(leaders) == len(comparison.ranks):
        claim = "all the algorithms have the same mean rank"
    elif len(leaders) > 1:
        claim = f"{_names(leaders)} share the best mean rank, {rank}"
    elif leaders == [comparison.control] and verdict.beaten and not verdict.better:
        claim = f"{leaders[0]} is best, with a mean rank of {rank}"
    else:
        claim = f"{leaders[0]} has the best mean rank, {rank}"
    opening = ", ".join(places) or "overall"
    return f"{opening[0].upper()}{opening[1:]}, {claim}."


def _too_few(verdict: Verdict) -> str:
    comparison = verdict.comparison
    return (
        f"There is no verdict, because {_functions(comparison)} "
        f"{'is' if comparison.functions == 1 else 'are'} too few: with "
        f"{len(comparison.ranks)} algorithms, it would take {verdict.functions_needed} functions "
        f"for a result to be significant at α = {comparison.options.alpha:g}."
    )


def _tests(verdict: Verdict) -> list[str]:
    """Whom the control beats, to whom it loses, and whom it cannot be told from."""
    comparison, sentences = verdict.comparison, list[str]()
    alpha, rivals = comparison.options.alpha, len(comparison.duels)

    def subject() -> str:
        return "It" if sentences or verdict.leaders == [comparison.control] else comparison.control

    def evidence(duels: list[Duel], bound: str) -> str:
        adjusted = "adjusted " if rivals > 1 else ""
        if len(duels) == 1:
            return f"(Wilcoxon, {adjusted}p = {p_value(duels[0].p_adjusted, alpha, 2)})"
        return f"(Wilcoxon, {adjusted}p {bound} {alpha:g})"

    for verb, duels in (("beats", verdict.beaten), ("loses to", verdict.better)):
        if duels:
            whom = _names([duel.algorithm for duel in duels])
            if len(duels) == rivals > 2:
                whom = f"all {rivals} others"
            fragile = _fragile(verdict, [duel.algorithm for duel in duels])
            sentences.append(f"{subject()} {verb} {whom} {evidence(duels, '≤')}{fragile}.")
    if duels := verdict.undecided:
        whom, shown = (
            _names([x.algorithm for x in duels], "or"),
            "" if sentences else f" {evidence(duels, '>')}",
        )
        sentences.append(
            f"{subject()} cannot be told apart from {whom} on {_functions(comparison)}{shown}."
        )
    return sentences


def _fragile(verdict: Verdict, rivals: list[str]) -> str:
    """The end of a sentence on significant results, if other views do not bear some of them out."""
    views_by_rivals: dict[tuple[str, ...], list[str]] = {}
    for view, lost in verdict.fragile.items():
        if own := tuple(rival for rival in rivals if rival in lost):
            views_by_rivals.setdefault(own, []).append(VIEW_NAMES[view])
    clauses = []
    for own, views in views_by_rivals.items():
        against = f"against {_names(own)} "
        if len(own) == len(rivals):
            against = "against all of them " if len(views_by_rivals) > 1 else ""
        clauses.append(f"{against}that goes away {listed(views, last='or')}")
    return f", but {'; and '.join(clauses)}" if clauses else ""


def _other_leaders(verdict: Verdict) -> str:
    changes = [
        f"{VIEW_NAMES[view]}, {listed(best, 4)} {'leads' if len(best) == 1 else 'share the lead'}"
        for view, best in verdict.other_leaders.items()
    ]
    return f"The lead depends on the view: {'; '.join(changes)}." if changes else ""


def _on_the_runs(verdict: Verdict) -> list[str]:
    """The runs that failed, that found no feasible point, or that are missing."""

    def counted(shares: dict[str, Share]) -> str:
        return _names([f"{x.runs} of {x.of} runs of {label}" for label, x in shares.items()])

    sentences = []
    if verdict.failed:
        sentences.append(
            f"{counted(verdict.failed)} failed, and count with the best error that they reached."
        )
    if verdict.infeasible:
        sentences.append(f"{counted(verdict.infeasible)} found no feasible point, and rank last.")
    if verdict.fewer_runs:
        short = listed((f"{label} ({count})" for label, count in verdict.fewer_runs.items()), 8)
        sentences.append(
            f"The numbers of runs are unequal. Where others have up to {verdict.most_runs}, there "
            f"are fewer of {short}, and fewer runs can flatter a mean."
        )
    return sentences
