"""A program as an algorithm: its command, the parameters in that, and the files that it needs."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from malsbench.errors import InputError
from malsbench.files.contents import Contents, joint_digest
from malsbench.files.origin import Origin, path_from
from malsbench.system.shell import split_command
from malsbench.user.failures import SearchEnd
from malsbench.user.files_read import is_users_file
from malsbench.user.imports import is_local
from malsbench.user.kind import Arena, Preparation, Search
from malsbench.user.origins import packages_of
from malsbench.user.parameters import Parametrised, check_name
from malsbench.user.programs.library import run_library
from malsbench.user.programs.protocol import run_program
from malsbench.user.snapshot import MAX_BYTES, Place, Snapshot, files_in, path_key
from malsbench.validation import value_of

_PARAMETER = re.compile(r"\{([A-Za-z_]\w*)=([^{}]*)\}")  # as in {shrink=0.5}
# Files that call others of their kind by name: MATLAB, Java, Python, Julia, R and JavaScript
_SCRIPT_SUFFIXES = (".m", ".class", ".java", ".py", ".jl", ".R", ".js")
_LONGEST_WORD = 200  # a longer one is no file's name
_SYSTEM_FOLDERS = ("/usr", "/bin", "/Applications", "C:/Program Files", "C:/Windows")


@dataclass(frozen=True, eq=False, kw_only=True)
class Program(Parametrised):
    """An algorithm in another language: its command, its parameters and its files."""

    words: Sequence[str]  # of the command, with the parameters still in their braces
    snapshot: Snapshot
    depends_on: Sequence[Path]
    named: Sequence[str]  # of its files, those that the command, a script or the user has named
    scripts: Sequence[str]  # all of the same languages, in the scripts' folders and below

    def prepare(self, preparation: Preparation) -> Search:
        return self._search

    def _search(self, arena: Arena) -> SearchEnd:
        place = self.snapshot.place(arena.scratch)
        run = run_library if self.may_exit() else run_program
        return run(self.command(place), place.of(self.snapshot.working_folder), arena)

    def may_exit(self) -> bool:
        """Only a shared library runs in our process."""
        return self.words[0].lower().endswith((".so", ".dylib", ".dll"))

    def check_runs(self, budgets: Mapping[int, int], is_debugged: bool) -> None:
        """Only a run can show whether a program works."""

    def files(self) -> Snapshot:
        return self.snapshot

    def origin(self, home: Path) -> Origin:
        folder, files = self.snapshot.working_folder, self.snapshot.others
        scripts = [source for path, source in files.items() if path.endswith(".py")]
        return Origin(
            folder=path_from(home, folder),
            command=list(self.words),
            depends_on=[path_from(folder, path) for path in self.depends_on],
            packages=packages_of(scripts, [Path(path).stem for path in files]),
        )

    def how_to_add(self, parameter: str) -> str:
        return f"Put {{{parameter}=DEFAULT}} into its command, where the value is to go."

    def contents(self) -> Contents:
        """The digest of the command and of its files, wherever those lie."""

        def without_folder(match: re.Match[str]) -> str:
            path = Path(self.snapshot.working_folder, match[0])
            return "" if os.path.isdir(path) else match[0]  # noqa: PTH112 (a word may be too long)

        words = (re.sub(r"[^'\"=]*[/\\]", without_folder, word) for word in self.words)
        files = joint_digest([*words, *self.snapshot.digests(self.named)])
        beside = joint_digest(self.snapshot.digests(self.scripts)) if self.scripts else ""
        return Contents(files=files, referred=beside)

    def command(self, place: Place) -> list[str]:
        """The words to run, with the parameters' values, and with the files where they lie."""

        def value(match: re.Match[str]) -> str:
            changed = self.changes.get(match[1], match[2])
            return str(changed).lower() if isinstance(changed, bool) else str(changed)

        words = [self._placed(word, place) for word in self.words]
        # Windows would look for the program from our own working folder.
        own = place.of(path_key(Path(self.snapshot.working_folder, self.words[0])))
        if own.is_file() or own.with_name(own.name + ".exe").is_file():
            words[0] = str(own)
        return [_PARAMETER.sub(value, word) for word in words]

    def _placed(self, word: str, place: Place) -> str:
        """An absolute path that leads to some of our files goes to the mirror, if there is one."""

        def moved(match: re.Match[str]) -> str:
            path = path_key(match[0])
            ours = any(f"{file}/".startswith(f"{path}/") for file in self.snapshot.others)
            return str(place.of(path)) if ours else match[0]

        if place.mirror is None:
            return word
        whole = word if Path(word).is_absolute() and ":" not in word[2:] else None
        return re.sub(re.escape(whole) if whole else r"(?<![\w.])/[^\s'\":;,()]+", moved, word)


def program(name: str, command: object, folder: Path, depends_on: Sequence[Path] = ()) -> Program:
    """The program that `command` starts from `folder`. It is a text, or a list of words."""
    check_name("A program", name)
    words = list(map(str, command)) if isinstance(command, list | tuple) else _split(name, command)
    if not words:
        raise InputError(f"The program {name} has no command. Write {name}=./search.")
    words = [str(Path(word).expanduser()) if word.startswith("~/") else word for word in words]
    defaults = {key: value_of(text) for word in words for key, text in _PARAMETER.findall(word)}
    snapshot = Snapshot(path_key(folder))
    snapshot.add_others([*(own := _files_of(words, folder)), *depends_on])
    named, scripts = snapshot.counted(), _scripts_beside(own)
    snapshot.add_others(map(Path, scripts))
    return Program(
        name=name,
        defaults=defaults,
        words=words,
        snapshot=snapshot,
        depends_on=depends_on,
        named=named,
        scripts=scripts,
    )


def _scripts_beside(files: Sequence[Path]) -> list[str]:
    """All the files of each script's language in its folder and below, since it may use any."""
    places = {(Path(path_key(x)).parent, x.suffix) for x in files if x.suffix in _SCRIPT_SUFFIXES}
    return sorted(
        {
            path_key(path)
            for folder, suffix in places
            for path in files_in(folder)
            if path.suffix == suffix and is_users_file(str(path), [folder])
        }
    )


def _split(name: str, command: object) -> list[str]:
    try:
        return split_command(str(command))
    except ValueError as error:
        raise InputError(f"Cannot read the command of {name}: {error}. Check its quotes.") from None


def _files_of(words: Sequence[str], folder: Path) -> list[Path]:
    """The user's files that the command names, and the scripts or classes that those name in turn.

    `java -cp build Search` gives build/Search.class, and every class in build that it uses.
    """
    pieces = [x for word in words for x in (word, *re.split(r"[\s'\"=:;,(){}]+", word)) if x]
    pieces = [piece for piece in dict.fromkeys(pieces) if len(piece) < _LONGEST_WORD]
    roots = [folder, *(folder / piece for piece in pieces if (folder / piece).is_dir())]
    waiting = [folder / f"{piece}{suffix}" for piece in pieces for suffix in ("", ".exe")]
    for piece in pieces:
        for suffix in (".m", ".class"):  # these are named without their suffix
            waiting += [root / (piece.replace(".", "/") + suffix) for root in roots]
    found: dict[str, Path] = {}
    while waiting:
        path = waiting.pop()
        if path_key(path) not in found and path.is_file() and _is_users(path):
            found[path_key(path)] = path
            waiting += _named_in(path, [path.parent, *roots])
    return list(found.values())


def _is_users(path: Path) -> bool:
    """An interpreter that the command names by its full path is not the user's code."""
    real = path.resolve()
    interpreter = re.fullmatch(
        r"(python[\d.]*|javaw?|octave[\w.-]*|matlab|julia)(\.exe)?", real.name
    )
    system = any(real.is_relative_to(folder) for folder in _SYSTEM_FOLDERS)
    return not interpreter and not system and is_local(str(path))


def _named_in(script: Path, roots: Sequence[Path]) -> Iterator[Path]:
    """The paths of the script's own kind that the words in it could stand for."""
    if script.suffix in _SCRIPT_SUFFIXES and script.stat().st_size < MAX_BYTES:
        for word in set(re.findall(rb"[A-Za-z_][\w$/]{0,%d}" % _LONGEST_WORD, script.read_bytes())):
            yield from (root / f"{word.decode()}{script.suffix}" for root in set(roots))
