"""What --column states, and the questions that it can settle."""

import shlex
from collections.abc import Iterable
from pathlib import Path

from malsbench.errors import InputError, unknown_name

ROLES = ("algorithm", "function", "dim", "run", "milestone", "score", "ignore")


class NoTable(InputError):
    """A sheet or a file holds no table of results at all."""


class Hints:
    def __init__(self, given: Iterable[str] = ()) -> None:
        self._given, self._used = list(given), set[str]()
        self._roles: dict[str, str] = {}  # by name
        self._seen: dict[str, None] = {}
        self._wanted: list[str] = []
        for item in self._given:
            role, _, names = (part.strip() for part in item.partition("="))
            if not names:
                raise InputError(f"Write --column ROLE=NAME, as in score=Mean, not {item!r}.")
            if role.lower() not in ROLES:
                raise unknown_name("role for --column:", role, ROLES)
            self._wanted.append(names)
            for name in (names, *names.split("+")):
                self._roles[name.strip().lower()] = role.lower()

    def role(self, *names: str) -> str | None:
        """The role stated for something that goes by any of these names."""
        for name in filter(None, names):
            if len(self._seen) < 200:
                self._seen[name] = None
            if name.lower() in self._roles:
                self._used.add(name.lower())
                return self._roles[name.lower()]
        return None

    def check_all_used(self) -> None:
        for names in (names for names in self._wanted if names.lower() not in self._used):
            for name in map(str.strip, names.split("+")):
                if name.lower() not in self._used:
                    if not self._seen:
                        raise InputError("--column is for tables, and no table was given.")
                    raise unknown_name("name for --column:", name, self._seen)

    def question(self, place: str, doubt: str, path: Path, *answers: str) -> InputError:
        """An error that ends with a command for each possible answer."""
        stated = [word for item in self._given for word in ("--column", item)]
        commands = (["malsbench", "stats", str(path), *stated, "--column", x] for x in answers)
        lines = "".join(f"\n  {shlex.join(command)}" for command in commands)
        how = "Settle it with" if len(answers) == 1 else "Settle it with one of"
        return InputError(f"{place}: {doubt} {how}:{lines}")
