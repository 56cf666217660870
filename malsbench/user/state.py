"""The random generators that a user's code has made, and how a run seeds them.

The garbage collector lists them, since all that existed before the import has been frozen.
"""

import gc
import hashlib
import pickle
import random
import sys
from typing import Any

import numpy as np

_SEED_BITS = 32  # of a run's seed. Higher bits tell its generators apart.
_global_seed = 0


def seed_global_generators(seed: int) -> None:
    """Seed `random`, `numpy.random` and PyTorch."""
    global _global_seed
    _global_seed = seed
    random.seed(seed)
    np.random.seed(seed)
    seed_torch()


def seed_torch() -> None:
    """Give PyTorch the seed of the global generators, if the user's code has imported it."""
    if torch_random := sys.modules.get("torch.random"):
        torch_random.manual_seed(_global_seed)


def find_generators() -> dict[Any, str]:
    """Each random generator that was made since the freeze, with a digest of its state."""
    found = {}
    for item in gc.get_objects():
        kind = type(item)
        if issubclass(kind, np.random.BitGenerator):
            found[item] = hashlib.sha256(pickle.dumps(item.state)).hexdigest()
        elif issubclass(kind, random.Random) and not issubclass(kind, random.SystemRandom):
            found[item] = hashlib.sha256(pickle.dumps(item.getstate())).hexdigest()
    return found


def seeded_states() -> frozenset[str]:
    """The states of today's generators. One that has such a state in a later import has a seed."""
    return frozenset(find_generators().values())


def seed_generators(seed: int, seeded: frozenset[str], of_suite: dict[Any, str]) -> None:
    """Give a run's seed to the generators that have none, and to all those of the suite.

    So a run repeats, and has noise of its own. `seeded` is from `seeded_states`, and `of_suite`
    from `find_generators`.
    """
    unseeded = [one for one, state in find_generators().items() if state not in seeded]
    numbers = {generator: int(state[:8], 16) for generator, state in of_suite.items()}
    numbers |= {generator: number for number, generator in enumerate(unseeded, 1)}
    for generator, number in numbers.items():
        generator.__init__(seed + (number << _SEED_BITS))  # this also renews what `spawn` gives
