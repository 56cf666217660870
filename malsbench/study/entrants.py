"""An entrant is an algorithm with its parameters set, under the label that its results carry."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from malsbench.algorithms.base import Algorithm
from malsbench.algorithms.registry import canonical_name, default_algorithm
from malsbench.algorithms.revisions import revision
from malsbench.errors import InputError, unknown_name
from malsbench.store.labels import parse_settings, variant_label
from malsbench.study.user.algorithm import UserAlgorithm, load_user_algorithm


@dataclass(frozen=True)
class Entrant:
    name: str  # without the settings
    algorithm: Algorithm | UserAlgorithm
    revision: str
    label: str

    def parameter_named(self, given: str) -> str | None:
        """Case counts only between two parameters that differ in nothing else."""
        names = self.algorithm.parameters()
        found = [given] if given in names else [x for x in names if x.lower() == given.lower()]
        return found[0] if len(found) == 1 else None

    def with_settings(self, settings: Mapping[str, object]) -> "Entrant":
        """A copy with those of the settings that this algorithm has."""
        known = {name: settings[key] for key in settings if (name := self.parameter_named(key))}
        if not known:
            return self
        algorithm = self.algorithm.with_settings(known)
        if isinstance(algorithm, UserAlgorithm):
            changes = dict(algorithm.changes)
        else:
            defaults = default_algorithm(self.name).settings()
            changes = {k: new for k, new in algorithm.settings().items() if new != defaults[k]}
        return replace(self, algorithm=algorithm, label=variant_label(self.name, changes))


def entrant(spec: str, folder: Path = Path()) -> Entrant:
    """From `ma-ssw`, `file.py:name` or `package.module:name`, and perhaps `[ls_share=0.8]`."""
    bracket = re.search(r"\[([^\[\]]*)\]$", spec)
    spelled = spec[: bracket.start()].strip() if bracket else spec
    if ":" in spelled:
        user = load_user_algorithm(spelled, folder)
        plain = Entrant(user.name, user, user.code.digest(), user.name)
    elif spelled.lower().endswith(".py"):
        raise InputError(f"Name the function in the file too, as in {spelled}:my_algorithm.")
    else:
        name = canonical_name(spelled)
        plain = Entrant(name, default_algorithm(name), revision(name), name)
    settings = parse_settings([bracket[1]] if bracket else [])
    check_settings(settings, [plain])
    return plain.with_settings(settings)


def check_settings(names: Iterable[str], entrants: list[Entrant]) -> None:
    """A setting goes to the algorithms that have it. One that fits none is a mistake."""
    for name in names:
        if not any(one.parameter_named(name) for one in entrants):
            known = [known for one in entrants for known in one.algorithm.parameters()]
            if not known:
                raise InputError(f"{entrants[0].name} has no parameters to set. Leave out {name}.")
            raise unknown_name("parameter", name, known)
