"""What ma-groups decides, and that each of its parts gets its turn. No test here needs luck."""

from collections import Counter

import numpy as np
import pytest

from malsbench import minimize
from malsbench.algorithms.groups import contest, opening, team
from malsbench.algorithms.groups.gains import GainLog
from malsbench.algorithms.groups.lineup import Switches, lineup_for
from malsbench.algorithms.groups.lookout import Lookout
from malsbench.algorithms.groups.room import room_for
from malsbench.algorithms.groups.scan import Scan
from malsbench.algorithms.groups.searches import Policy, Search, next_search
from malsbench.algorithms.groups.structure import Structure, VariableBlock, one_block
from malsbench.algorithms.operators.subspace import Subspace
from malsbench.numerics.streams import new_stream
from malsbench.problem.counting import evaluate_one
from tests.helpers import problem_of, rosenbrock, sphere

SEEDS = pytest.mark.parametrize("seed", range(3))


def room(dim=100, budget=300_000, largest_block=300, wide=True):
    return room_for(dim, budget, largest_block, wide)


def blocks(*sizes, overlaps=False):
    parts = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
    return Structure([VariableBlock(part, 10.0**i, overlaps) for i, part in enumerate(parts)])


@pytest.mark.parametrize(
    ("what", "inside", "outside"),
    [
        ("opens_with_cma", room(budget=49_999), room(budget=50_000)),
        ("has_contest", room(budget=50_000), room(budget=49_999)),
        ("has_contest", room(300, 10**6), room(301, 10**6)),
        ("has_contest", room(), room(wide=False)),
        ("has_contest", room(), room(largest_block=0)),
        ("look_evals", room(budget=8000), room(budget=7999)),
        ("has_wide_cma", room(budget=500_000), room(budget=499_999)),
        ("is_ample", room(budget=10**6), room(budget=10**6 - 1)),
        ("has_mmes", room(20_000), room(20_001)),
        ("has_bfgs", room(3000), room(3001)),
        ("hops_on_overlaps", room(500), room(501)),
    ],
)
def test_the_edges_of_the_room(what, inside, outside):
    assert getattr(inside, what) and not getattr(outside, what)


def test_blocks_apart_get_cma_and_the_rest_gets_what_is_left_or_tiny_or_too_large():
    lineup = lineup_for(blocks(5, 20, 40), room(budget=9000), Switches())  # room for 30 variables
    assert [(len(x.indices), x.share) for x in lineup.blocks] == [(5, 0.1), (20, 1.0)]
    assert lineup.rest.tolist() == [*range(5), *range(25, 100)]
    assert lineup.bfgs and lineup.bfgs_is_last_resort and lineup.de_factor == 1
    assert not (lineup.hops or lineup.windows or lineup.blocks[1].restart_is_assured)


def test_a_dense_block_gets_everything_and_a_sure_restart_only_without_wide_cma():
    lineup = lineup_for(blocks(60), room(), Switches())
    assert lineup.hops and not lineup.bfgs_is_last_resort and lineup.de_factor == 0.5
    assert len(lineup.rest) == 100 and lineup.blocks[0].starts_narrow
    assert lineup.blocks[0].restart_is_assured
    assert not lineup_for(blocks(60), room(budget=10**6), Switches()).blocks[0].restart_is_assured


def test_overlapping_blocks_get_hops_only_on_few_variables():
    structure = blocks(20, 20, overlaps=True)
    assert lineup_for(structure, room(500), Switches()).hops
    assert not lineup_for(structure, room(501), Switches()).hops


@pytest.fixture
def searches(monkeypatch):
    """Counts the kinds of search that a run of ma-groups has lined up."""
    seen = Counter()

    def note(lined_up, problem, patience):
        nonlocal seen
        seen |= Counter(type(search).__name__ for search in lined_up)
        return next_search(lined_up, problem, patience)

    monkeypatch.setattr(team, "next_search", note)
    return seen


def dense(x):
    return 1 + x.sum() ** 2 + x @ x


@SEEDS
@pytest.mark.parametrize(
    ("switch", "fun", "kinds"),
    [
        ("scan", dense, {"Scan": 1}),
        ("restarts", dense, {"Restarts": 2}),
        ("hops", dense, {"Hopping": 1}),
        ("polish", dense, {"Coordinates": 1}),
        ("largest_block", dense, {"Refinement": 1, "Restarts": 2, "Coordinates": 1}),
        ("windows", rosenbrock, {"Windows": 1}),
    ],
)
def test_each_search_is_there_by_default_and_goes_with_its_switch(
    searches, switch, fun, kinds, seed
):
    def lined_up(**options):
        searches.clear()
        minimize(fun, [(-5, 4)] * 14, "ma-groups", 3000, seed=seed, options=options)
        return searches.copy()

    assert lined_up() - lined_up(**{switch: 0 if switch == "largest_block" else False}) == kinds


class Stub(Search):
    turn_evals = 10

    def __init__(self, rate, last_turn=0, is_due=False):
        self.rate, self.last_turn, self.is_due = rate, last_turn, lambda: is_due

    def advance(self, stream):
        yield


def after(evaluations, fun=lambda x: 1.0, dim=4, budget=10**6):
    problem = problem_of(fun, [-5] * dim, [4] * dim, budget)
    for _ in range(evaluations):
        evaluate_one(problem, np.ones(dim))
    return problem


def test_the_next_turn_goes_to_the_due_then_to_the_overdue_and_then_to_the_best():
    slow, quick, due = Stub(0.1), Stub(0.2, last_turn=50), Stub(0, is_due=True)
    due.policy = Policy.WHEN_DUE
    assert next_search([slow, quick], after(100), patience=5) is quick
    assert next_search([slow, quick], after(101), patience=5) is slow
    assert next_search([slow, quick, due], after(101), patience=5) is due


def test_a_last_resort_waits_until_the_others_stall_and_keeps_to_its_share():
    resort, problem = Stub(0).as_last_resort(0.02), after(40)
    assert next_search([resort, Stub(0.003)], problem, 5) is not resort
    assert next_search([resort, Stub(0.001)], problem, 5) is resort
    resort.spent = 11
    assert next_search([resort, Stub(0.001)], problem, 5) is not resort
    assert next_search([resort, Stub(0.0)], problem, 5) is resort


@pytest.fixture
def wide_searches(monkeypatch):
    """The contest's and the opening's searches, as stubs that only note their evaluations."""

    class Called(list):
        result_of_de = 2.0

    called = Called()

    class De:
        def __init__(self, problem, rng, evals, size):
            self.problem, self.evals = problem, evals

        def search(self):
            called.append(("de", self.evals))
            self.problem.tally.remaining -= self.evals
            yield
            return called.result_of_de

    def cma(problem, stream, rng, deviation, offspring, evals):
        called.append(("cma", evals))
        yield

    monkeypatch.setattr(contest, "ShrinkingDE", De)
    for module in (contest, opening):
        monkeypatch.setattr(module, "search_from_middle", cma)
    return called


def new_contest(problem, progress=None):
    space = room(problem.dim, problem.max_evals)
    return contest.Contest(space, problem, None, None, progress or GainLog(problem))


@pytest.mark.parametrize(
    ("dim", "budget", "result_of_de", "hops_suit", "expected"),
    [
        (4, 10_000, 2, False, [("de", 600), ("cma", 2500)]),
        (4, 10_000, 2, True, [("de", 600)]),
        (4, 10_000, 0, True, [("de", 600), ("cma", 2500), ("de", 9099)]),
        (15, 10_000, 2, False, [("de", 600)]),
        (4, 40_000, 2, False, [("de", 10_000), ("cma", 10_000)]),
    ],
)
def test_who_gets_the_budget_in_a_contest(
    wide_searches, dim, budget, result_of_de, hops_suit, expected
):
    wide_searches.result_of_de = result_of_de
    list(new_contest(after(1, dim=dim, budget=budget)).hold(hops_suit))
    assert wide_searches == expected


@pytest.mark.parametrize(
    ("spent", "fall", "structure", "is_due"),
    [
        (200, 9, one_block(4), True),
        (199, 9, one_block(4), False),
        (1001, 9, one_block(4), False),
        (200, 11, one_block(4), False),
        (200, 9, blocks(2), False),
    ],
)
def test_a_contest_is_held_once_where_descent_is_slow(
    wide_searches, spent, fall, structure, is_due
):
    values = iter([fall, *[1] * spent])
    problem = after(1, lambda x: next(values), budget=2000)
    (progress := GainLog(problem)).note()
    for _ in range(spent - 1):
        evaluate_one(problem, np.ones(4))
    held = new_contest(problem, progress)
    assert held.is_due(structure) == is_due
    list(held.hold(False))
    assert not held.is_due(structure)


@SEEDS
@pytest.mark.parametrize(
    ("budget", "expected"), [(4990, [("cma", 1497)]), (10_000, [("de", 600), ("cma", 2500)])]
)
def test_a_run_opens_with_cma_or_else_holds_a_contest(wide_searches, budget, expected, seed):
    for options, called in (({}, expected), ({"wide": False}, [])):
        wide_searches.clear()
        minimize(dense, [(-5, 4)] * 10, "ma-groups", budget, seed=seed, options=options)
        assert wide_searches == called


@SEEDS
def test_it_looks_again_only_with_relearn(monkeypatch, seed):
    looks, look = [], Lookout.look
    monkeypatch.setattr(Lookout, "look", lambda self: looks.append(1) or look(self))

    def count(**options):
        looks.clear()
        fun = lambda x: 1e40 * abs(x[0] - 1) + sphere(x[1:])  # noqa: E731
        minimize(
            fun, [(-5, 4)] * 9, "ma-groups", 9000, seed=seed, options=options | {"wide": False}
        )
        return len(looks)

    assert count() > count(relearn=False) == 1


@SEEDS
def test_the_scan_finds_a_far_basin_of_each_variable(seed):
    problem, rng = (
        after(1, lambda x: np.sum(np.abs(x - 1) - 20 * (x < -1))),
        np.random.default_rng(seed),
    )
    list(Scan(Subspace(problem, np.arange(4)), rng.random(4)).advance(new_stream(rng)))
    assert (problem.best_point < -1).all()
