"""Reading a file as bytes or as text, up to a limit."""

import tomllib
from pathlib import Path
from typing import Any

from malsbench.errors import InputError

MEGABYTE = 10**6


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's contents. One that is larger than `limit` is refused without being read."""
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            # A pipe has no size. A file is not read by the limit, which would reserve that memory.
            data = b"" if size > limit else file.read(-1 if size else limit + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if max(size, len(data)) > limit:
        raise InputError(
            f"{path} is larger than the limit of {limit // MEGABYTE} MB. "
            "Check that it is the right file, or split it."
        )
    return data


def decode(data: bytes, path: Path, encoding: str | None = None) -> tuple[str, str]:
    """The text, with \\n line ends, and the name of its encoding.

    It is Unicode, or else in `encoding`, or else in the Western code page.
    """
    from bs4.dammit import UnicodeDammit

    if not data:  # which it would warn of
        return "", "utf-8"
    decoded = UnicodeDammit(data, user_encodings=["utf-8", encoding or "cp1252"])
    text = decoded.unicode_markup
    if text is None or "\0" in text:
        raise InputError(f"{path} is not a text file that can be read. Save it as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n"), decoded.original_encoding or "utf-8"


def read_text(path: Path, limit: int) -> str:
    return decode(read_bytes(path, limit), path)[0]


def read_toml(path: Path) -> dict[str, Any]:
    """The contents of a TOML file of up to one megabyte."""
    try:
        return tomllib.loads(read_text(path, MEGABYTE).replace("\xa0", " "))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Text needs straight quotes, as in "
            """alg = ["ma-ssw"], and a Windows path single ones."""
        ) from None


def checked_encoding(name: str) -> str:
    """The name, if Python knows such an encoding of text."""
    try:
        "".encode(name)
    except LookupError:
        raise InputError(f"Unknown encoding {name!r}. Try gbk, cp932 or cp1251.") from None
    return name
