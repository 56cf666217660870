"""A path that states a folder's layout, such as 'runs/{algorithm}/f{function}_D{dim}.txt'."""

import glob
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import takewhile
from pathlib import Path

import parse

from malsbench.errors import InputError, listed, unknown_name

ROLES = ("algorithm", "function", "dim", "run")
_PART = re.compile(r"(\{[^{}/]*\}|\*+)")
_MOST_SHOWN = 4  # of the paths that a pattern has not matched
_SPELLED_OUT = {
    r"(?<![a-z])((?:d|dim)[_=-]?)\d+": r"\1{dim}",
    r"\d+(?=d(?![a-z]))": "{dim}",
    r"(?<![a-z])((?:run|seed|trial)[_=-]?)\d+": r"\1{run}",
    r"(?<![a-z])(f|func|function)\d+": r"\1{function}",
}

Names = Mapping[str, str]  # what a path says of its file, by the role


def is_pattern(path: Path) -> bool:
    """A path that exists is no pattern, whatever characters it has."""
    return bool(_PART.search(path.as_posix())) and not path.exists()


def base_of(pattern: Path) -> Path:
    """The folder in which a pattern starts to match."""
    return Path(*takewhile(lambda part: not _PART.search(part), pattern.parts))


def paths_like(pattern: Path) -> list[Path]:
    """The paths that have all of a pattern's plain text."""
    plain = _PART.split(pattern.as_posix())[::2]
    found = glob.glob("*".join(map(glob.escape, plain)))  # noqa: PTH207 (it may be absolute)
    return sorted(Path(path) for path in found if not Path(path).name.startswith("~$"))


def names_by_path(pattern: Path, paths: Sequence[Path]) -> dict[Path, Names]:
    """What a pattern says of each of those paths that it matches.

    L_SHADE_1 can be cut into {algorithm}_{function} in two ways. So all the paths are cut with
    the earlier parts as short as can be, and as long, and the cut with fewer names is taken.
    """

    def cut(any_name: str) -> dict[Path, Names]:
        parser = _parser(pattern, any_name)
        found = {path: parser.parse(path.as_posix()) for path in paths}
        return {path: result.named for path, result in found.items() if result}

    def count_of_names(found: dict[Path, Names]) -> int:
        return len({item for names in found.values() for item in names.items()})

    return min(cut("[^/]+?"), cut("[^/]+"), key=count_of_names)


def _parser(pattern: Path, any_name: str) -> parse.Parser:
    """The pattern in the language of the library `parse`. No part reaches over a slash."""
    pieces = _PART.split(pattern.as_posix())
    for i, piece in enumerate(pieces):
        role = piece.strip("{}")
        if i % 2 == 0:
            pieces[i] = piece.replace("{", "{{").replace("}", "}}")
        elif piece.startswith("*"):
            pieces[i] = "{:Anything}"
        elif role in ROLES:
            pieces[i] = f"{{{role}:{'Digits' if role == 'dim' else 'Name'}}}"
        else:
            raise unknown_name(f"role in the pattern {pattern}:", role, ROLES)
    shapes = {"Anything": "[^/]*?", "Name": any_name, "Digits": r"\d+"}
    kinds = {name: parse.with_pattern(x)(lambda text: text) for name, x in shapes.items()}
    return parse.compile("".join(pieces), kinds)


def no_match(pattern: Path) -> InputError:
    """The error for a pattern that matches nothing, with a few of the paths that are there."""
    folder = next(x for x in (base_of(pattern), *base_of(pattern).parents) if x.is_dir())
    depth = len(pattern.parts) - len(folder.parts)
    for levels in (depth, depth + 1, *range(depth - 1, 0, -1)):
        if there := list(filter(Path.is_file, paths_like(folder.joinpath(*"*" * levels)))):
            shown = listed(there[:: max(1, len(there) // _MOST_SHOWN)][:_MOST_SHOWN])
            return InputError(f"No file matches {pattern}. There are paths such as {shown}.")
    return InputError(f"No file matches {pattern}, and {folder} has none. Check the pattern.")


def pattern_for(folder: Path, files: Sequence[Path]) -> tuple[Path, Path]:
    """One of the commonest kind of a folder's files, and a pattern that is made from its path."""
    kinds = [(len(file.parts), file.suffix) for file in files]
    example = files[kinds.index(Counter(kinds).most_common(1)[0][0])]
    *folders, name = example.relative_to(folder).with_suffix("").parts
    parts = [_with_settings(text) for text in (*folders, name)]
    unused = [role for role in ROLES[:3] if f"{{{role}}}" not in "".join(parts)]

    def next_role(*fitting: str) -> str:
        """The first of these roles that no part has yet."""
        role = next((role for role in fitting if role in unused), None)
        return f"{{{unused.pop(unused.index(role))}}}" if role else "*"

    if folders and "{" not in parts[0]:
        parts[0] = next_role("algorithm")
        parts[-1] = re.sub(rf"^{re.escape(folders[0])}(?![^\W_])", parts[0], parts[-1])
    elif first_word := re.match(r"[^{_+]+(?=$|[_+])", parts[-1]):
        parts[-1] = next_role("algorithm") + parts[-1][first_word.end() :]
    parts[-1] = re.sub(
        r"(?<![^\W_])\d+(?![^\W_])", lambda _: next_role("function", "dim"), parts[-1]
    )
    if "{" not in parts[-1]:
        parts[-1] = next_role("function")
    return example, folder.joinpath(*parts[:-1], parts[-1] + example.suffix)


def _with_settings(text: str) -> str:
    """A name with the roles in place of the numbers that it spells out, as in f3_D30_run1."""
    for spelled, with_role in _SPELLED_OUT.items():
        if with_role.strip("\\1") not in text:
            text = re.sub(spelled, with_role, text, count=1, flags=re.IGNORECASE)
    return text
