"""The labels that results carry, as in ma-ssw[ls_share=0.8]@1 (theirs)."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from malsbench.algorithms.registry import REGISTRY, is_borrowed
from malsbench.files.contents import DIGEST_LENGTH

_WRITTEN = re.compile(
    r"(?P<name>.*?)(?:\[(?P<settings>[^\[\]=]+=[^\[\]]*)\])?"
    r"(?:@(?P<revision>[0-9a-f+]+|\d+\.[\w.+]+))?(?: \((?P<tag>.+)\))?",
    re.DOTALL,
)


@dataclass(frozen=True)
class Label:
    """An algorithm's name, with all that sets some of its runs apart from the others."""

    name: str
    settings: tuple[str, ...] = ()  # each as NAME=VALUE, for the parameters that were changed
    revision: str = ""  # only if it is not the latest
    tag: str = ""  # of the source, if the user gave one

    def __str__(self) -> str:
        settings = f"[{','.join(self.settings)}]" if self.settings else ""
        revision = f"@{self.revision}" if self.revision else ""
        return f"{self.name}{settings}{revision}" + (f" ({self.tag})" if self.tag else "")

    @property
    def family(self) -> "Label":
        """The algorithm of which this is the default, a variant or an old revision."""
        return Label(self.name, tag=self.tag)

    def at(self, revision: str) -> "Label":
        return replace(self, revision=revision)

    @classmethod
    def of_variant(cls, name: str, changes: Mapping[str, object]) -> "Label":
        return cls(name, tuple(f"{key}={shown(value)}" for key, value in sorted(changes.items())))

    @classmethod
    def read(cls, text: str) -> "Label":
        """The label that a file or a user has written. In Top@5, the @5 is part of the name."""
        parts = _WRITTEN.fullmatch(text)
        assert parts is not None
        name, revision, tag = parts["name"], parts["revision"] or "", parts["tag"] or ""
        has_revisions = name in REGISTRY or ":" in name or is_borrowed(name)
        if revision and not (has_revisions or len(revision) == DIGEST_LENGTH):
            return cls(text[: parts.end("revision")], tag=tag)
        settings = parts["settings"].split(",") if parts["settings"] else []
        return cls(name, tuple(settings), revision, tag)


def shown(value: object) -> str:
    """A parameter's value, as a label or a command has it."""
    return value if isinstance(value, str) else str(value).lower()
