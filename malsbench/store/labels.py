"""The labels that results carry: ma-ssw, its variant ma-ssw[ls_share=0.8], and ma-ssw@1."""

import re
from collections.abc import Iterable, Mapping

from malsbench.algorithms.registry import REGISTRY
from malsbench.algorithms.revisions import DIGEST_LENGTH
from malsbench.errors import InputError
from malsbench.lists import split_list


def parse_settings(items: Iterable[str]) -> dict[str, str]:
    """The values of items such as ls_share=0.8, as texts, by their names."""
    settings = {}
    for item in split_list(items):
        name, equals, value = item.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{item!r} is not a setting. Write NAME=VALUE, as in ls_share=0.8.")
        settings[name.strip().replace("-", "_")] = value.strip()
    return settings


def split_label(label: str) -> tuple[str, str]:
    """ma-ssw[ls_share=0.8] as ("ma-ssw", "ls_share=0.8"). A default has no second part."""
    match = re.fullmatch(r"([^\[\]]+)\[([^\[\]=]+=[^\[\]]*)\]", label)
    return (match[1].strip(), match[2]) if match else (label, "")


def family(label: str) -> str:
    """The algorithm of which a label is the default, a variant or an old revision."""
    if tag := re.fullmatch(r"(.+[\]0-9a-f])( \(.+\))", label):
        return family(tag[1]) + tag[2]
    name = split_label(re.sub(r"@[0-9a-f+]+$", "", label))[0]
    is_users = ":" in name or re.search(rf"@[0-9a-f]{{{DIGEST_LENGTH}}}$", label)
    return name if name in REGISTRY or is_users else split_label(label)[0]


def tagged(label: str, tag: str) -> str:
    return f"{label} ({tag})" if tag else label


def revision_label(label: str, revision: str) -> str:
    return f"{label}@{revision}"


def shown(value: object) -> str:
    return value if isinstance(value, str) else str(value).lower()


def variant_label(name: str, changes: Mapping[str, object]) -> str:
    """The label of an algorithm with changed parameters, as in ma-ssw[ls_share=0.8]."""
    listed = ",".join(f"{key}={shown(value)}" for key, value in sorted(changes.items()))
    return f"{name}[{listed}]" if changes else name
