"""Picks the mean or the median from an axis of statistics, and never the best or the deviation."""

from collections import defaultdict
from itertools import compress

from malsbench.errors import InputError, listed
from malsbench.sources.tables import words
from malsbench.sources.tables.layout import NAMES, Axis, Column, Layout
from malsbench.sources.tables.words import Kind

_ERRORS = ("error", "err", "errors", "finalerror")
_HIGHER_IS_BETTER = {"accuracy", "acc", "auc", "precision", "recall", "hv", "hypervolume", "reward"}


def pick_statistic(layout: Layout, measure: str) -> None:
    """Keep only the rows and the columns of the statistic that is to be ranked."""
    in_rows = layout.down("statistic")
    for column in in_rows:
        spellings = {label: _spelling(label) for label in column.distinct}
        titles = list({plain: label for label, plain in reversed(spellings.items())}.values())[::-1]
        chosen = _choose(layout, titles, measure, alone=False)
        if chosen is None:
            raise _which(layout, titles)
        kept = [spellings.get(label) == spellings[chosen] for label in column.labels]
        _check_none_lacks(layout, column, kept, chosen)
        layout.keep_rows(kept)
        _remark(layout, chosen, measure)
        if others := [title for title in titles if title != chosen]:
            layout.remarks.append(f"not used: the rows {', '.join(others)}")
    axes = [axis for axis in layout.across if axis.role == "statistic"]
    if axes:
        _pick_columns(layout, axes, measure)


def _spelling(label: str) -> str:
    return words.bare(label.replace("(", " "))


def _check_none_lacks(layout: Layout, column: Column, kept: list[bool], chosen: str) -> None:
    """Refuse a function whose row has another label, such as Maen, since it would vanish."""
    keys = list(
        zip(*(c.labels for role in (*NAMES, "dim") for c in layout.down(role)), strict=True)
    )
    served, block = set(compress(keys, kept)), layout.block
    for key, label, row in zip(keys, column.labels, block.rows, strict=False):
        if key not in served and words.kind_of(label) is not Kind.ASIDE:
            raise InputError(
                f"{block.grid.place(row)}: {' '.join(key)} has no row {chosen!r}, as the others "
                "have. Mend its label, or remove its rows."
            )


def _pick_columns(layout: Layout, axes: list[Axis], measure: str) -> None:
    """Each algorithm has its own choice, as one may have a single column and the others several."""
    others = [axis for axis in layout.across if axis.role not in ("statistic", "ignore")]
    groups: dict[tuple[str, ...], list[int]] = defaultdict(list)
    titles = [" ".join(filter(None, x)) for x in zip(*(axis.labels for axis in axes), strict=True)]
    for i in range(len(layout.scores)):
        groups[tuple(axis.labels[i] for axis in others)].append(i)
    kept = [False] * len(titles)
    for members in groups.values():
        own = [titles[i] for i in members]
        chosen = _choose(layout, own, measure, alone=len(set(titles)) == 1)
        if chosen is None and len(groups) > 1 and _kinds(own) <= {Kind.ASIDE, None}:
            continue  # such as a test's p and h
        if chosen is None:
            raise _which(layout, own)
        if own.count(chosen) > 1:
            place = layout.block.grid.place(layout.block.header)
            raise InputError(f"{place} has two columns {chosen!r} for one algorithm. Keep one.")
        kept[members[own.index(chosen)]] = True
        _remark(layout, chosen, measure)
    if not any(kept):
        raise _which(layout, titles)
    layout.keep_scores(kept)


def _kinds(titles: list[str]) -> set[Kind | None]:
    return {words.kind_of(title, loosely=True) for title in titles}


def _choose(layout: Layout, titles: list[str], measure: str, alone: bool) -> str | None:
    """The title that is recognised as the score, or is the only candidate. Otherwise None."""
    if alone or "" in titles:
        return titles[0] if alone else ""
    if stated := [title for title in titles if layout.hints.role(title) == "score"]:
        return stated[0] if len(set(stated)) == 1 else None
    by_kind: dict[Kind | None, list[str]] = defaultdict(list)
    settings = _settings(layout)
    for title in dict.fromkeys(titles):
        if (
            title not in settings
            and not words.describes_problem(title)
            and layout.hints.role(title) != "ignore"
        ):
            by_kind[words.kind_of(title, loosely=True)].append(title)
    found = _candidates(by_kind, measure, layout.has("run"))
    for preferred in (
        found,
        [title for title in found if words.bare(title) in _ERRORS],
        [title for title in found if words.kind_of(title) and "err" in title.lower()],
        [title for title in found if words.kind_of(title)],
    ):
        if len(preferred) == 1:
            return preferred[0]
    return None


def _settings(layout: Layout) -> set[str]:
    """The unknown columns with one number other than 0 in every row, such as `# trials` = 20."""
    unknown = (c for c in layout.scores if not words.kind_of(c.name, loosely=True))
    return {c.name for c in unknown if len(set(c.sample)) == 1 and c.sample[0].strip("0.")}


def _candidates(by_kind: dict[Kind | None, list[str]], measure: str, of_runs: bool) -> list[str]:
    """The titles that could be the score: Mean among Best, Mean and Std. None on an equal claim."""
    wanted, other = (Kind.MEAN, Kind.MEDIAN)[:: 1 if measure == "mean" else -1]
    summaries = by_kind[wanted] or by_kind[other]
    plain, best, spreads = by_kind[Kind.PLAIN], by_kind[Kind.BEST], by_kind[Kind.SPREAD]
    errors = [title for title in plain if words.bare(title) in _ERRORS]
    if not (summaries or plain or best or spreads):
        return by_kind[None]
    if of_runs:  # a run's best is its score, but a mean may be of its population or of several runs
        errors = errors or [title for title in best if words.bare(title) == "besterror"]
        return [] if best and summaries and not plain else errors or plain or best or summaries
    if summaries:
        return [] if errors else summaries  # beside a mean, "error" may be its standard error
    return plain or ([] if spreads else best)


def _remark(layout: Layout, chosen: str, measure: str) -> None:
    kind = words.kind_of(chosen, loosely=True)
    other = kind is (Kind.MEDIAN if measure == "mean" else Kind.MEAN) and not layout.has("run")
    remark = f"scores from {chosen!r}" + (f", as there is no {measure}" if other else "")
    layout.aside = kind is Kind.ASIDE
    if _HIGHER_IS_BETTER & {words.bare(word) for word in chosen.replace("_", " ").split()}:
        remark += ", which needs --maximize if higher is better"
    if chosen and remark not in layout.remarks:
        layout.remarks.append(remark)


def _which(layout: Layout, titles: list[str]) -> InputError:
    titles = list(dict.fromkeys(titles))
    likely = [x for x in titles if words.kind_of(x, loosely=True) not in (Kind.ASIDE, Kind.SPREAD)]
    return layout.question(
        f"there is no column of scores that is plainly the one to rank, among {listed(titles, 8)}.",
        *(f"score={title}" for title in (likely or titles)[:8]),
    )
