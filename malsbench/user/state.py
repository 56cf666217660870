"""The objects that a user's code has made on import, and that copies of its process must mind.

The garbage collector lists them, since all that existed before the import has been frozen.
"""

import gc
import hashlib
import pickle
import random
from typing import Any

import numpy as np


def objects_of_kind(*kinds: type) -> list[Any]:
    return [item for item in gc.get_objects() if issubclass(type(item), kinds)]


def seed_global_generators(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed)


def _generators() -> dict[Any, str]:
    """Each random generator, with a digest of its state."""
    found = {}
    for one in objects_of_kind(np.random.BitGenerator, random.Random):
        if not isinstance(one, random.SystemRandom):
            state = one.getstate() if isinstance(one, random.Random) else one.state
            found[one] = hashlib.sha256(pickle.dumps(state)).hexdigest()
    return found


def generator_states() -> frozenset[str]:
    return frozenset(_generators().values())


def unseeded_generators(seeded: frozenset[str]) -> list[Any]:
    """The generators whose state is not among those that another import has given.

    Left alone, they would give the same numbers to all the runs of one worker.
    """
    return [generator for generator, state in _generators().items() if state not in seeded]


def reseed(generator: Any, seed: int) -> None:
    if isinstance(generator, random.Random):
        generator.seed(seed)
    else:
        generator.state = type(generator)(seed).state
