"""The study.toml that asks for exactly the runs of a stored study."""

import json
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

from malsbench.store.protocol import RunKey
from malsbench.store.stored import StoredStudy


def config_text(
    study: StoredStudy, top: Mapping[str, Any], specs: Mapping[str, str], keys: Collection[RunKey]
) -> str:
    """`top` has further keys for all parts. `specs` says how `alg` names each stored label."""
    protocol, records = study.protocol, study.manifest.algorithms
    budget = {"evals": protocol.evals, "evals_per_dim": protocol.evals_per_dim}
    values = {"suite": protocol.suite.name, "seed": protocol.seed, **budget, **top}
    if not protocol.early_stop:
        values["early_stop"] = False
    if protocol.until_groups:
        values["until_groups"] = True
    lines = ["# Make these runs again with: malsbench run --config study.toml --out again"]
    lines += _lines(values)
    for (runs, functions, dims), labels in _parts(keys).items():
        for timeout in dict.fromkeys(records[label].timeout for label in labels):
            algorithms = [specs[label] for label in labels if records[label].timeout == timeout]
            part = {"alg": algorithms, "func": functions, "runs": runs, "timeout": timeout}
            if not protocol.suite.has_fixed_dims:
                part["dim"] = dims
            lines += ["", "[[part]]", *_lines(part)]
    return "\n".join(lines) + "\n"


def _parts(
    keys: Collection[RunKey],
) -> dict[tuple[int, tuple[str, ...], tuple[int, ...]], list[str]]:
    """The labels that have each number of runs on some functions at some dimensions."""
    last_runs: dict[tuple[str, int, str], int] = defaultdict(int)
    for label, function, dim, run in keys:
        last_runs[label, dim, function] = max(run, last_runs[label, dim, function])
    functions = defaultdict(list)
    for (label, dim, function), runs in last_runs.items():
        functions[label, dim, runs].append(function)
    dims = defaultdict(list)
    for (label, dim, runs), names in functions.items():
        dims[label, runs, tuple(sorted(names, key=lambda name: (len(name), name)))].append(dim)
    parts = defaultdict(list)
    for (label, runs, own), at in dims.items():
        parts[runs, own, tuple(sorted(at))].append(label)
    return parts


def _lines(values: Mapping[str, Any]) -> list[str]:
    return [f"{key} = {_toml(value)}" for key, value in values.items() if value not in (None, {})]


def _toml(value: Any) -> str:
    """TOML writes texts, numbers and lists as JSON does."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(x)}" for key, x in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)
