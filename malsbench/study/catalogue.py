"""Finds the algorithms and the suites that a study names, ours and the user's, each only once."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from malsbench.algorithms.registry import LIBRARIES, REGISTRY, built_in_name, is_borrowed
from malsbench.errors import InputError, unknown_name
from malsbench.lists import as_list, parse_settings
from malsbench.options import option
from malsbench.study.built_in import built_in
from malsbench.study.variants import Variant, check_settings, variant_of
from malsbench.user.algorithm import user_algorithm
from malsbench.user.borrowed.algorithm import borrowed_named
from malsbench.user.code import Code, code_named, code_of
from malsbench.user.parameters import check_name
from malsbench.user.programs.program import program
from malsbench.user.suite import UserSuite, user_suite

_NAMED = re.compile(r"(?P<label>[^=:/\\]+?)\s*=\s*(?P<function>.+)")  # as in LLSO=llso.py:search


class Spec(NamedTuple):
    """A name, a command or a Python function, with the folder from which its paths start."""

    given: Any
    folder: Path = Path()
    name: str = ""  # that the user has given to a function


Dependencies: TypeAlias = Sequence[tuple[str, Path]]  # an owner's name, or "" for all, and a path


class Catalogue:
    """`dims` are all the dimensions at which the study may use a suite of the user's."""

    def __init__(
        self, programs: Mapping[str, Spec], dependencies: Dependencies, dims: Sequence[int]
    ) -> None:
        self._programs, self._dependencies, self._dims = programs, dependencies, dims
        self._variants: dict[tuple[object, Path], Variant] = {}
        self._suites: dict[tuple[object, Path], UserSuite] = {}
        self._callables: set[str] = set()  # their labels
        self._owners: list[str] = []  # the names under which the user's code was loaded

    def variant(self, spec: Spec) -> Variant:
        """From a function, `ma-ssw`, `[NAME=]file.py:name` or a program, and perhaps `[a=0.8]`."""
        if callable(spec.given):
            return self._once((id(spec.given), spec.name), Path(), lambda: self._callable(spec))
        bracket = re.search(r"\[([^\[\]]*)\]$", spec.given)
        name = spec.given[: bracket.start()].strip() if bracket else spec.given
        folder, label = Path() if name in self._programs else spec.folder, spec.name
        if (named := _NAMED.fullmatch(name)) and not (folder / name.rsplit(":", 1)[0]).exists():
            label, name = named["label"], named["function"]
        plain = self._once((label, name), folder, lambda: self._named(name, folder, label))
        settings = parse_settings([bracket[1]] if bracket else [])
        check_settings(settings, [plain])
        return plain.with_settings(settings)

    def _once(self, key: object, folder: Path, make: Callable[[], Variant]) -> Variant:
        if (key, folder) not in self._variants:
            self._variants[key, folder] = make()
        return self._variants[key, folder]

    def _named(self, name: str, folder: Path, label: str) -> Variant:
        """The program, the user's function or our algorithm that has this name."""
        if label and ":" not in name:
            raise InputError(
                f"Only a function of yours can be given a name, as in {label}=file.py:search. To "
                f"show {name} under another name, give {option('rename')} to `stats`."
            )
        if name in self._programs:
            _check_free(name)
            command, home, _ = self._programs[name]
            return variant_of(program(name, command, home, self._files_of([name])))
        if is_borrowed(name):
            return variant_of(borrowed_named(name))
        if ":" in name:
            return self._python(replace(code_named(name, folder), given_name=label))
        if name.lower().endswith(".py"):
            raise InputError(f"Name the function in the file too, as in {name}:my_algorithm.")
        if not built_in_name(name):
            rivals = [f"{key}.{x}" for key, library in LIBRARIES.items() for x in library.examples]
            raise unknown_name("algorithm", name, [*REGISTRY, *self._programs, *rivals])
        return variant_of(built_in(name))

    def _callable(self, spec: Spec) -> Variant:
        """A function that was handed to `malsbench.run`. No two may have one name."""
        code = code_of(spec.given, spec.name)
        if code.label in self._callables:
            raise InputError(
                f"Two functions are both called {code.label}. Name them with a dict, as in "
                '{"wide": f, "narrow": g}.'
            )
        self._callables.add(code.label)
        return self._python(code)

    def _python(self, code: Code) -> Variant:
        if code.given_name:
            check_name("An algorithm", code.given_name)
        _check_free(code.label)
        return variant_of(user_algorithm(code, self._files_of(_spellings(code))))

    def own_suite(self, spec: Spec) -> UserSuite | None:
        """The user's suite that a spec stands for. None if it should be one of ours."""
        given = spec.given
        if not callable(given) and ":" not in str(given):
            if str(given).lower().endswith(".py"):
                raise InputError(f"Name the function in the file too, as in {given}:suite.")
            return None
        key = id(given) if callable(given) else given, spec.folder
        if key not in self._suites:
            if not self._dims:
                raise InputError(
                    f"Your own suite has no usual dimensions. Give some, as in {option('dim', 20)}."
                )
            code = code_of(given) if callable(given) else code_named(given, spec.folder)
            self._suites[key] = user_suite(code, self._dims, self._files_of(_spellings(code)))
        return self._suites[key]

    def _files_of(self, names: list[str]) -> list[Path]:
        self._owners += names
        return [path for owner, path in self._dependencies if not owner or owner in names]

    def check_dependencies_were_used(self) -> None:
        for owner, path in self._dependencies:
            if not self._owners:
                raise InputError(f"This study runs no code of yours, so none depends on {path}.")
            if owner and owner not in self._owners:
                raise unknown_name(f"name before = in {option('depends-on')}:", owner, self._owners)


def _spellings(code: Code) -> list[str]:
    return [code.label, f"{code.location}:{code.function_name}", code.function_name]


def _check_free(name: str) -> None:
    if built_in_name(name) or is_borrowed(name):
        raise InputError(f"{name} is the name of a built-in algorithm. Give yours another.")


def parse_programs(given: object, folder: Path) -> dict[str, Spec]:
    """From texts of the form NAME=COMMAND, or from a table of names and commands."""
    if isinstance(given, Mapping):
        return {str(name): Spec(command, folder) for name, command in given.items()}
    programs: dict[str, Spec] = {}
    for item in map(str, as_list(given)):
        name, equals, command = (text.strip() for text in item.partition("="))
        if not equals or " " in name:
            raise InputError(
                f"Give {option('program')} as NAME=COMMAND, as in mine=./search, not {item!r}."
            )
        if programs.setdefault(name, Spec(command, folder)).given != command:
            raise InputError(f"Two programs are both called {name}. Rename one.")
    return programs


def parse_dependencies(given: object, folder: Path) -> Dependencies:
    """From texts of the form PATH or NAME=PATH, or from a table of names and paths."""
    if isinstance(given, Mapping):
        pairs = [(str(name), str(path)) for name in given for path in as_list(given[name])]
    else:
        texts = map(str, as_list(given))
        pairs = [("", x) if (folder / x).exists() else x.rpartition("=")[::2] for x in texts]
    return [(owner, folder / Path(path).expanduser()) for owner, path in pairs]
