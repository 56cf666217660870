"""What the user has said about how tables are to be read, and the questions that this settles."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from malsbench.errors import Flag, InputError, Question, unknown_name
from malsbench.lists import split_list
from malsbench.options import option
from malsbench.suites.suite import Suite

ROLES = ("algorithm", "function", "dim", "run", "milestone", "iteration", "score", "std", "ignore")
# Names for --column that are no part of a table: `ignore=marks` and `std=brackets`
MARKS, BRACKETS = "marks", "brackets"
_MOST_REMEMBERED = 200  # names, among which a misspelt one is looked for


class Hints:
    """The roles that --column states, and the tables that --table picks. It notes those met."""

    def __init__(self, columns: Iterable[str] = (), tables: Iterable[str] = ()) -> None:
        """Read the values of --column and --table."""
        self._roles: dict[str, str] = {}
        self._seen: dict[str, None] = {}
        self._used: set[str] = set()
        self._wanted: list[str] = []
        self._beside_layout = {MARKS, BRACKETS}  # names that say nothing of a table's layout
        for item in columns:
            role, _, names = (part.strip() for part in item.partition("="))
            if not names:
                raise InputError(
                    f"Give {option('column')} as ROLE=NAME, as in score=Mean, not {item!r}."
                )
            if role.lower() not in ROLES:
                raise unknown_name(f"role for {option('column')}:", role, ROLES)
            self._wanted.append(names)
            for name in (names, *_parts(names)):
                self._roles[name.lower()] = role.lower()
        numbers = split_list(tables)
        if not all(number.isdecimal() for number in numbers):
            raise InputError(
                f"{option('table')} takes the tables' numbers, as in 2,3, not {numbers}."
            )
        self.tables, self.has_met_tables = sorted(map(int, numbers)), False

    @property
    def are_given(self) -> bool:
        """Whether the user has stated anything of a table's layout."""
        parts = (part for names in self._wanted for part in _parts(names))
        return any(part.lower() not in self._beside_layout for part in parts)

    def take_ignored(self, paths: Iterable[Path]) -> list[Path]:
        """Those of the files that --column ignores by their names."""
        ignored = [path for path in paths if self._roles.get(path.name.lower()) == "ignore"]
        self._used.update(path.name.lower() for path in ignored)
        self._beside_layout.update(path.name.lower() for path in ignored)
        return ignored

    def role(self, *names: str) -> str | None:
        """The role stated for something that goes by any of these names."""
        for name in filter(None, names if self._wanted else ()):
            if len(self._seen) < _MOST_REMEMBERED:
                self._seen[name] = None
            if name.lower() in self._roles:
                self._used.add(name.lower())
                return self._roles[name.lower()]
        return None

    def check_all_used(self) -> None:
        """Refuse a statement that fits nothing, since it must be misspelt."""
        if self.tables not in ([], [1]) and not self.has_met_tables:
            raise InputError(
                f"{option('table')} is for a file with several tables, and none was given."
            )
        for names in (names for names in self._wanted if names.lower() not in self._used):
            for name in _parts(names):
                if name.lower() not in self._used:
                    if not self._seen:
                        raise InputError(
                            f"{option('column')} is for tables, and no table was given."
                        )
                    raise unknown_name(f"name for {option('column')}:", name, self._seen)


@dataclass(frozen=True)
class Choices:
    """All the options that bear on how a table is read."""

    hints: Hints = field(default_factory=Hints)
    measure: str = "mean"
    encoding: str | None = None
    suite: Suite | None = None  # that --suite names
    maximize: bool = False
    tests_spreads: bool = False  # typed deviations are to be used in a test
    is_one_of_several: bool = False  # the table has other files or sheets beside it
    in_path: frozenset[str] = frozenset()  # the roles that a pattern has found in its path


def _parts(names: str) -> list[str]:
    """A+B is two names, but IGD+ is one."""
    parts = [part.strip() for part in names.split("+")]
    return parts if all(parts) else [names]


def stating(role: str, names: Iterable[str]) -> list[str]:
    """The values of --column that give these names a role."""
    names = list(dict.fromkeys(names))
    if any("+" in name for name in names):
        return [f"{role}={name}" for name in names]
    return [f"{role}={'+'.join(names)}"]


def question(place: str, doubt: str, *answers: str | Sequence[str]) -> Question:
    """A doubt about a table. Each answer is one or more values of --column, the likeliest first."""
    columns = ([one] if isinstance(one, str) else one for one in answers)
    return Question(f"{place}: {doubt}", [[Flag("column", x) for x in one] for one in columns])
