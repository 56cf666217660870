"""The organisers' data files: from the user's archive or folder, our cache, or a download."""

import hashlib
import io
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from malsbench.errors import InputError
from malsbench.files.text import MEGABYTE, decode, read_bytes
from malsbench.files.writing import write_file
from malsbench.numerics.arrays import Floats
from malsbench.suites.cec2013.download import download_archive
from malsbench.system.cache import cache_root

MAX_DATA_BYTES = 50 * MEGABYTE
_OFFICIAL_DIGEST = "c285c4ec1947"
_NAME = re.compile(r"(?:.*/)?(F\d\d?-(?:xopt|p|s|w|R\d+))\.txt")


class DataFiles:
    """The numbers of each file, by its name without .txt."""

    def __init__(self, contents: Mapping[str, bytes], place: object) -> None:
        self.place = place
        self.numbers = {name: self._parsed(name, data) for name, data in sorted(contents.items())}
        digest = hashlib.sha256()
        for name, numbers in self.numbers.items():
            digest.update(name.encode() + numbers.astype("<f8").tobytes())
        self.digest = digest.hexdigest()[:12]

    @property
    def official(self) -> bool:
        return self.digest == _OFFICIAL_DIGEST

    def fault(self, name: str, what: str) -> InputError:
        return InputError(f"{self.place}: {name}.txt {what}. Use the organisers' files, unchanged.")

    def _parsed(self, name: str, data: bytes) -> Floats:
        text = decode(data, Path(f"{name}.txt"))[0]
        with suppress(ValueError):
            numbers = np.array(text.replace(",", " ").split(), float)
            if np.isfinite(numbers).all():
                return numbers
        raise self.fault(name, "holds something that is no finite number")

    def vector(self, name: str, count: int) -> Floats:
        if name not in self.numbers:
            raise self.fault(name, "is missing")
        if len(self.numbers[name]) != count:
            raise self.fault(name, f"has {len(self.numbers[name])} numbers, not {count}")
        return self.numbers[name]


def read_data(path: Path) -> DataFiles:
    if path.is_dir():
        files = [file for file in sorted(path.rglob("F*.txt")) if _NAME.fullmatch(file.name)]
        contents = {file.stem: read_bytes(file, MAX_DATA_BYTES) for file in files}
    else:
        contents = _unpacked(read_bytes(path, MAX_DATA_BYTES), path)
    if not contents:
        raise InputError(
            f"Found no CEC 2013 data in {path}. Give the archive cec2013lsgo-2.2.tar.gz, or the "
            "folder that holds F1-xopt.txt and the others."
        )
    return DataFiles(contents, path)


def official_data() -> DataFiles:
    """Downloaded once. A cached copy that is damaged is fetched again."""
    cached = cache_root() / "cec2013-data.zip"
    with suppress(InputError):
        if (data := read_data(cached)).official:
            return data
    contents, packed = _unpacked(download_archive(), "the download"), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in contents.items():
            archive.writestr(f"{name}.txt", content)
    with suppress(InputError):  # without a cache, the next command downloads it again
        write_file(cached, packed.getvalue())
    return DataFiles(contents, "the download")


def _unpacked(archive: bytes, place: object) -> dict[str, bytes]:
    """The data files alone, in memory. A file that is no archive has none."""
    try:
        return dict(_members(io.BytesIO(archive), place))
    except (tarfile.TarError, zipfile.BadZipFile, zlib.error, EOFError, OSError):
        return {}


def _members(file: io.BytesIO, place: object) -> Iterator[tuple[str, bytes]]:
    """The name and the contents of each data file in a zip or tar archive."""
    too_large = InputError(f"{place} unpacks to more than the limit of 50 MB. Check the path.")
    if zipfile.is_zipfile(file):
        with zipfile.ZipFile(file) as zipped:
            wanted = {m[1]: i for i in zipped.infolist() if (m := _NAME.fullmatch(i.filename))}
            if sum(item.file_size for item in wanted.values()) > MAX_DATA_BYTES:
                raise too_large
            yield from ((name, zipped.read(item)) for name, item in wanted.items())
        return
    file.seek(0)
    with tarfile.open(fileobj=file) as tarred:
        for member in tarred:
            if member.offset_data + member.size > MAX_DATA_BYTES:
                raise too_large
            if (match := _NAME.fullmatch(member.name)) and member.isfile():
                yield match[1], tarred.extractfile(member).read()  # type: ignore[union-attr]
