"""Tells a file in a Chinese, Japanese, Korean or Cyrillic code page from a Western one."""

import codecs
import re
from contextlib import suppress

from malsbench.errors import InputError

# For each code page: a narrower one that holds its everyday characters, and the script's letters
_CODE_PAGES = {
    "gbk": ("gb2312", "[\u4e00-\u9fff]"),
    "cp932": ("shift_jis", "[\u3040-\u30ff\u4e00-\u9fff]"),
    "cp949": ("euc_kr", "[\uac00-\ud7a3]"),
    "cp950": ("big5", "[\u4e00-\u9fff]"),
    "cp1251": ("cp1251", "[А-яЁёІіЇїЄє]"),
}
_SIGNS = "[±×−≈·†‡°µμσ（）：，、　№«»–—]"  # that any of them may have beside its letters
# Western text has a few accents among plain letters. It has no long run of other bytes, no two
# that stand alone as a word, and none of the bytes that cp1252 hardly uses.
_NOT_WESTERN = re.compile(
    "[\udc80-\udcff]{3}|(?<![A-Za-z])[\udca1-\udcff][\udcbf-\udcff](?![A-Za-z])"
    "|[\udc81-\udc83\udc88\udc8b\udc8d\udc8f\udc90\udc98\udc9b\udc9d]"
)
_SAMPLE_BYTES = 10**6


def likely_code_pages(data: bytes) -> list[str] | None:
    """The code pages in which the bytes make sense. None if they are Unicode or Western."""
    sample = data if len(data) <= _SAMPLE_BYTES else data[:_SAMPLE_BYTES].rpartition(b"\n")[0]
    if b"\0" in sample or not _NOT_WESTERN.search(sample.decode("utf-8", "surrogateescape")):
        return None
    likely = []
    for name, (everyday, letters) in _CODE_PAGES.items():
        with suppress(UnicodeError):
            others = re.sub(f"[\0-\x7f]|{letters}|{_SIGNS}", "", sample.decode(everyday))
            if not others:
                likely.append(name)
    return likely


def checked_encoding(name: str) -> str:
    try:
        "".encode(name)
    except LookupError:
        raise InputError(f"Unknown encoding {name!r}. Try {', '.join(_CODE_PAGES)}.") from None
    return codecs.lookup(name).name
