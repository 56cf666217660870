"""What one run knows of groups: the true ones, and those that its algorithm has noted."""

from collections.abc import Callable
from typing import Any

from malsbench.errors import InputError
from malsbench.problem.counting import CountedProblem
from malsbench.problem.groups import Groups, NotedGroups, checked_groups


class GroupNotes:
    """Keeps the last groups that were noted. In a study of groups, the first end the run."""

    def __init__(
        self,
        problem: CountedProblem,
        true: Callable[[], Groups | None] = lambda: None,
        ends_run: bool = False,
    ) -> None:
        """`true` gives the function's true groups, or None if it has none."""
        self._problem, self._true, self._ends_run = problem, true, ends_run
        self.noted: NotedGroups | None = None
        self.fault: InputError | None = None  # it fails the run, also if the algorithm catches it

    def note(self, groups: Any) -> None:
        if self._ends_run and self.noted:
            return
        try:
            checked = checked_groups(groups, self._problem.dim)
        except InputError as error:
            self.fault = error
            raise
        self.noted = NotedGroups(int(self._problem.tally.evaluations), checked)
        if self._ends_run:
            self._problem.tally.remaining = 0

    def true_groups(self) -> Groups:
        """A copy of the true groups. The run remembers that it was given them."""
        if (true := self._true()) is None:
            raise InputError(
                "This function has no true groups. Those of cec2010, cec2013 and blocks have, and "
                "so has a Function that is given `groups`."
            )
        self._problem.tally.saw_true_groups = 1
        return [list(group) for group in true]
