"""Bytes to text, whichever way the file was saved."""

import codecs
from pathlib import Path

from malsbench.errors import InputError

MEGABYTE = 10**6
_MIXED, _STRAY = "UTF-8 with stray cp1252", "malsbench-cp1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            data = b"" if size > limit else file.read(limit + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if max(size, len(data)) > limit:
        raise InputError(
            f"{path} is larger than the limit of {limit // MEGABYTE} MB. "
            "Check that it is the right file, or split it."
        )
    return data


def decode(data: bytes, path: Path, code_page: str | None = None) -> tuple[str, str]:
    """The text, with \\n line ends, and the name of its encoding.

    Bytes that are not Unicode are taken to be in `code_page`, or else in the Western one.
    """
    for encoding in _likely_encodings(data, code_page):
        try:
            text = data.decode("UTF-8", _STRAY) if encoding == _MIXED else data.decode(encoding)
        except UnicodeDecodeError:
            continue
        text = text.rstrip("\0\x1a")  # left by a power cut, and by old Windows programs
        if "\0" not in text:
            return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n"), encoding
    raise InputError(f"{path} is not a text file that can be read. Save it as UTF-8 text.")


def _likely_encodings(data: bytes, code_page: str | None) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    head = data[:400]
    for start, encoding in ((1, "UTF-16-LE"), (0, "UTF-16-BE")):
        if head[start::2].count(0) > len(head) / 4:
            return [encoding]
    if code_page:
        return ["UTF-8", code_page]
    has_utf8 = not data.isascii() and not data.decode("UTF-8", "ignore").isascii()
    return ["UTF-8", _MIXED if has_utf8 else "cp1252"]


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error(_STRAY, _as_cp1252)


def read_text(path: Path, limit: int) -> str:
    return decode(read_bytes(path, limit), path)[0]
