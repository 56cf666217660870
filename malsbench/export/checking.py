"""Loads the user's code from a copy of an archive, as a reviewer's command will."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from typing import Any

from malsbench.errors import InputError
from malsbench.export.packing import has_changed
from malsbench.files.contents import Contents
from malsbench.files.writing import write_file
from malsbench.study.config import load_parts
from malsbench.user.watching import PROTECTING

CONFIG = "study.toml"
PERMISSIONS = 0o755  # since any file may be a program


def check_archive(
    files: Mapping[str, bytes],
    too_large: Mapping[str, str],
    config: str | None,
    flags: Mapping[str, Any],
    stored: Mapping[str, Contents],
) -> None:
    """Refuse an archive whose code does not load, or is not what is `stored` for each label."""
    with _unpacked(files, too_large):
        try:
            parts = load_parts(config, flags)
        except InputError as error:
            raise InputError(
                f"The archive would not work on its own. {error}\nIf a file is missing, name it "
                "with --depends-on, in a repeat of the study's `malsbench run` with --harmless."
            ) from None
    codes = [one.code for part in parts for one in part.variants]
    codes += [part.own_suite.code for part in parts if part.own_suite]
    for code in {code.label: code for code in codes if code}.values():
        if code.label in stored and not code.contents().is_same(stored[code.label]):
            raise has_changed(f"The code of {code.label}")


@contextmanager
def _unpacked(files: Mapping[str, bytes], too_large: Mapping[str, str]) -> Iterator[None]:
    """Work in a folder with these files, where the user's code may overwrite no others."""
    with tempfile.TemporaryDirectory(prefix="malsbench-") as folder, chdir(folder):
        for name, contents in files.items():
            write_file(Path(name), contents)
            Path(name).chmod(PERMISSIONS)
        for name, real in too_large.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            with suppress(OSError):  # Windows may not allow a link
                Path(name).symlink_to(real)
        os.environ[PROTECTING] = str(Path(folder).resolve())
        try:
            yield
        finally:
            del os.environ[PROTECTING]
