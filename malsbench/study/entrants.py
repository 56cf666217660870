"""An entrant is an algorithm with its parameters set, under the label that its results carry."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from malsbench.algorithms.base import Algorithm
from malsbench.algorithms.registry import canonical_name, default_algorithm
from malsbench.algorithms.revisions import revision
from malsbench.errors import InputError
from malsbench.store.labels import parse_settings, split_label, variant_label
from malsbench.study.user_algorithm import UserAlgorithm, load_user_algorithm


@dataclass(frozen=True)
class Entrant:
    name: str  # without the settings
    algorithm: Algorithm
    revision: str
    label: str

    @property
    def built_in(self) -> bool:
        return not isinstance(self.algorithm, UserAlgorithm)

    def with_settings(self, settings: Mapping[str, object]) -> "Entrant":
        """A copy with those of the settings that this algorithm has."""
        known = {key: settings[key] for key in settings if key in self.algorithm.parameters()}
        if not known:
            return self
        algorithm = self.algorithm.with_settings(known)
        defaults = default_algorithm(self.name).settings()
        changes = {key: new for key, new in algorithm.settings().items() if new != defaults[key]}
        return Entrant(self.name, algorithm, self.revision, variant_label(self.name, changes))


def entrant(spec: str, folder: Path = Path()) -> Entrant:
    """From `ma-ssw`, `ma-ssw[ls_share=0.8]`, `file.py:name` or `package.module:name`."""
    if ":" in spec:
        user = load_user_algorithm(spec, folder)
        return Entrant(user.label(), user, user.revision(), user.label())
    if spec.lower().endswith(".py"):
        raise InputError(f"Name the function in the file too, as in {spec}:my_algorithm.")
    spelled, listed = split_label(spec)
    name, settings = canonical_name(spelled), parse_settings([listed])
    default = default_algorithm(name)
    default.with_settings(settings)  # refuses the names that it does not have
    return Entrant(name, default, revision(name), name).with_settings(settings)
