"""Keeps account of the user's files that a study's runs read, beyond those known beforehand."""

from collections.abc import Iterable, Mapping

from malsbench.errors import InputError, listed
from malsbench.study.outcomes import FilesUsed
from malsbench.study.task import Task
from malsbench.user.code import Code
from malsbench.user.files_read import digest_of, is_elsewhere, name_of, path_of
from malsbench.user.snapshot import MAX_FILES, FileRead

MISSING = "missing"  # in place of a digest


def as_they_are_now(
    code: Code, stored: Mapping[str, str], elsewhere: Mapping[str, str], on_cluster: bool
) -> dict[str, FileRead]:
    """Today's state of the files whose digests are stored. A cluster may have some that we lack."""
    found = {}
    for key, digest in stored.items():
        path = path_of(key, code.snapshot.working_folder, code.home, elsewhere)
        found[key] = FileRead(path, digest_of(path) or (digest if on_cluster else MISSING))
    return found


def adopt(code: Code, files: Mapping[str, FileRead]) -> None:
    """Let some files count for the code from now on, unless they do already or have gone."""
    known = set(code.snapshot.counted())
    code.snapshot.read |= {
        key: one for key, one in files.items() if one.digest != MISSING and one.path not in known
    }


def places_elsewhere(codes: Iterable[Code]) -> dict[str, str]:
    """The paths that the keys of these files do not tell."""
    files = (item for code in codes for item in code.snapshot.read.items())
    return {key: one.path for key, one in files if is_elsewhere(key)}


class Inputs:
    """What the runs of one command have shown."""

    def __init__(self) -> None:
        self._written: set[str] = set()
        self._added: dict[str, dict[str, None]] = {}  # the keys, by their owner's label

    def note(self, task: Task, used: FilesUsed) -> bool:
        """Take in what a run has done. Returns whether its code now counts with other files."""
        self._written.update(used.written)
        codes = task.python_code()
        before = [len(code.snapshot.read) for code in codes.values()]
        has_lost = [self._drop_outputs(code) for code in codes.values() if used.written]
        for owner, key, seen in used.read:
            if seen.path not in self._written:
                self._note_reading(codes[owner], key, seen, task)
        return any(has_lost) or before != [len(code.snapshot.read) for code in codes.values()]

    def _drop_outputs(self, code: Code) -> bool:
        """A file that any run writes does not count. Returns whether there was one."""
        read = code.snapshot.read
        outputs = [key for key, one in read.items() if one.path in self._written]
        for key in outputs:
            code.snapshot.others.pop(read.pop(key).path, None)
            self._added.get(code.label, {}).pop(key, None)
        return bool(outputs)

    def _note_reading(self, code: Code, key: str, seen: FileRead, task: Task) -> None:
        read = code.snapshot.read
        path = path_of(key, code.snapshot.working_folder, code.home, {key: seen.path})
        if not task.algorithms_code and path in task.variant.algorithm.files().others:
            return  # we have opened it ourselves, to start the program
        if not seen.digest or read.get(key, seen).digest != seen.digest:
            raise changed_meanwhile(seen.path)
        if key not in read:
            if len(read) >= MAX_FILES:
                raise InputError(f"{code.label} reads over {MAX_FILES} files. Put them into fewer.")
            read[key] = seen._replace(path=path)
            self._added.setdefault(code.label, {})[key] = None

    def remarks(self) -> list[str]:
        """A sentence for each algorithm or suite that has got further files."""
        return [
            f"{label} has read {listed(map(name_of, keys), 8)}. From now on, a change there counts "
            "as a change of its code."
            for label, keys in self._added.items()
            if keys
        ]


def changed_meanwhile(path: str) -> InputError:
    return InputError(
        f"{path} has changed during the study, so the study stops here. The runs from before the "
        "change are saved. Repeat the command to run the new code."
    )
