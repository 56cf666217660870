"""Which stored runs of a user's algorithm count for today's code."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from msgspec.structs import replace

from malsbench.errors import InputError
from malsbench.files.contents import differing_files, joint_digest, revision_with
from malsbench.store.labels import Label
from malsbench.store.manifest import Record
from malsbench.store.origins import read_origins
from malsbench.store.stored import StoredStudy
from malsbench.study.inputs import adopt, as_they_are_now
from malsbench.study.replay import Agreement, Replayed
from malsbench.study.variants import Variant
from malsbench.user.snapshot import FileRead, digests_of


class Decision(Enum):
    """What becomes of the runs of one stored revision."""

    POOL = auto()
    NEW_REVISION = auto()
    STOP = auto()  # and change nothing


def decide(has_same_contents: bool, harmless: bool, agreement: Agreement) -> Decision:
    """The contents decide, and a replay can only say no. docs/architecture.md has the table."""
    if not has_same_contents and not harmless:
        return Decision.NEW_REVISION
    if agreement is Agreement.FAILS:
        return Decision.STOP
    if agreement is Agreement.DISAGREES:
        return Decision.NEW_REVISION
    return Decision.POOL


class Judged(NamedTuple):
    """A stored revision, with what was found out about it."""

    record: Record
    has_same_contents: bool
    replayed: Replayed
    decision: Decision
    files: dict[str, FileRead]  # that its runs have read, as they are now

    @property
    def changed_files(self) -> dict[str, str]:
        return differing_files(digests_of(self.files), self.record.contents.read)


class Identity(NamedTuple):
    """What has been found out about one of the user's algorithms."""

    name: str
    revision: str  # today's
    judged: list[Judged]  # the revisions that might have counted for it

    @property
    def equal(self) -> list[Label]:
        """Its name with each other stored revision whose runs count for today's."""
        pooled = (one.record.revision for one in self.judged if one.decision is Decision.POOL)
        return [Label(self.name, revision=x) for x in pooled if x != self.revision]

    @property
    def repeats(self) -> bool:
        return all(one.replayed.agreement is not Agreement.DOES_NOT_REPEAT for one in self.judged)


def identify(
    variant: Variant,
    stored: StoredStudy,
    harmless: bool,
    replay: Callable[[Variant, str], Replayed],
    on_cluster: bool = False,
) -> Identity:
    """Find today's revision of an algorithm. `replay` takes it and one of its stored revisions."""
    today, records = variant.record(), _records_by_last_use(stored, variant.name)
    elsewhere = read_origins(stored.folder).elsewhere

    def files_of(record: Record) -> dict[str, FileRead]:
        code, digests = variant.code, record.contents.read
        return as_they_are_now(code, digests, elsewhere, on_cluster) if code else {}

    judged = list(_judge_candidates(variant, records, harmless, replay, files_of))
    for one in judged:
        if one.decision is Decision.STOP:
            raise InputError(
                f"A replay of {variant.name} has failed, so nothing was changed. Mend the cause, "
                f"and repeat the command.\n{one.replayed.evidence}"
            )
    for one in judged:
        if variant.code and one.decision is Decision.POOL:
            adopt(variant.code, one.files)
    for one in judged:
        if one.has_same_contents and one.decision is Decision.POOL:
            return Identity(variant.name, one.record.revision, judged)
    revision, taken = today.revision, [record.revision for record in records]
    namesake = next((record for record in records if record.revision == revision), None)
    if namesake is not None and (now := digests_of(files_of(namesake))):
        revision = revision_with(revision, differing_files(now, namesake.contents.read))
    if revision in taken:
        revision = joint_digest([revision, *taken, *(one.replayed.evidence for one in judged)])
    return Identity(variant.name, revision, judged)


def _judge_candidates(
    variant: Variant,
    records: Sequence[Record],
    harmless: bool,
    replay: Callable[[Variant, str], Replayed],
    files_of: Callable[[Record], dict[str, FileRead]],
) -> Iterator[Judged]:
    """Judge the revisions with today's contents until one counts, and the latest with others."""

    def is_unchanged(record: Record) -> bool:
        return record.contents.is_same(replace(variant.contents, read=digests_of(files_of(record))))

    def judge(record: Record) -> Judged:
        is_same, replayed = is_unchanged(record), Replayed(Agreement.CANNOT_TELL)
        if is_same or harmless:
            replayed = replay(variant, record.revision)
        decision = decide(is_same, harmless, replayed.agreement)
        return Judged(record, is_same, replayed, decision, files_of(record))

    for record in records:
        if is_unchanged(record):
            judged = judge(record)
            yield judged
            if judged.decision is not Decision.NEW_REVISION:
                break
    changed = [record for record in records if not is_unchanged(record)]
    if changed:
        yield judge(changed[0])


def _records_by_last_use(stored: StoredStudy, name: str) -> list[Record]:
    """A record for each revision of an algorithm that has runs. The latest comes first."""
    labels = sorted({key.algorithm for key in stored.rows})
    own = [stored.manifest.algorithms[x] for x in labels if Label.read(x).name == name]
    latest: dict[str, Record] = {}
    for record in sorted(own, key=lambda record: -record.last_used):
        latest.setdefault(record.revision, record)
    return list(latest.values())


def records_of(variants: Iterable[Variant], identities: Sequence[Identity]) -> dict[Label, Record]:
    """What study.json is to say of each variant."""
    found, records = {one.name: one for one in identities}, {}
    for variant in variants:
        record = variant.record()
        if identity := found.get(variant.name):
            record = replace(record, revision=identity.revision, repeats=identity.repeats)
        records[variant.label] = record
    return records
