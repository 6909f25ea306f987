"""Random streams. Each is fixed by the config's seed and a name, never by the order in which work is done."""

import hashlib
import json

import numpy as np


def stream(seed: int, *name: str | int) -> np.random.Generator:
    """The generator called `name`, such as `stream(seed, "klette_raknerud", "bootstrap", group, draw)`."""
    parts = [part if isinstance(part, str) else int(part) for part in name]
    digest = hashlib.sha256(json.dumps(parts).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest, "big")])
