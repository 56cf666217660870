"""What --column states of a table, and the questions that it can settle."""

from collections.abc import Iterable, Sequence

from malsbench.errors import InputError, Question, unknown_name

ROLES = ("algorithm", "function", "dim", "run", "milestone", "iteration", "score", "ignore")
_MOST_REMEMBERED = 200  # names, among which a misspelt one is looked for


class Hints:
    """The roles that the user has stated, by name. It notes which names were met."""

    def __init__(self, given: Iterable[str] = ()) -> None:
        self._roles: dict[str, str] = {}
        self._seen: dict[str, None] = {}
        self._used: set[str] = set()
        self._wanted: list[str] = []
        for item in given:
            role, _, names = (part.strip() for part in item.partition("="))
            if not names:
                raise InputError(f"Write --column ROLE=NAME, as in score=Mean, not {item!r}.")
            if role.lower() not in ROLES:
                raise unknown_name("role for --column:", role, ROLES)
            self._wanted.append(names)
            for name in (names, *_parts(names)):
                self._roles[name.lower()] = role.lower()

    @property
    def are_given(self) -> bool:
        return bool(self._wanted)

    def role(self, *names: str) -> str | None:
        """The role stated for something that goes by any of these names."""
        for name in filter(None, names):
            if len(self._seen) < _MOST_REMEMBERED:
                self._seen[name] = None
            if name.lower() in self._roles:
                self._used.add(name.lower())
                return self._roles[name.lower()]
        return None

    def check_all_used(self) -> None:
        for names in (names for names in self._wanted if names.lower() not in self._used):
            for name in _parts(names):
                if name.lower() not in self._used:
                    if not self._seen:
                        raise InputError("--column is for tables, and no table was given.")
                    raise unknown_name("name for --column:", name, self._seen)


def _parts(names: str) -> list[str]:
    """A+B is two names, but IGD+ is one."""
    parts = [part.strip() for part in names.split("+")]
    return parts if all(parts) else [names]


def answer(role: str, names: Iterable[str]) -> list[str]:
    """The values of --column that give these names a role."""
    names = list(dict.fromkeys(names))
    if any("+" in name for name in names):
        return [f"{role}={name}" for name in names]
    return [f"{role}={'+'.join(names)}"]


def question(place: str, doubt: str, *answers: str | Sequence[str]) -> Question:
    """A doubt about a table. Each answer is one or more values of --column."""
    columns = ([one] if isinstance(one, str) else one for one in answers)
    return Question(f"{place}: {doubt}", [[("column", x) for x in one] for one in columns])
