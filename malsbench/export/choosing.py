"""Which of a study's runs are exported."""

from collections.abc import Sequence
from dataclasses import replace

import msgspec

from malsbench.errors import InputError, listed
from malsbench.options import option
from malsbench.sources.choosing import named_algorithms
from malsbench.store.manifest import superseded_labels
from malsbench.store.stored import StoredStudy


def chosen_runs(study: StoredStudy, given: Sequence[str]) -> tuple[StoredStudy, list[str]]:
    """The study with only the named algorithms, or else with the latest revision of each.

    Also returns the labels that were left out unasked.
    """
    records = study.manifest.algorithms
    labels = list(dict.fromkeys(key.algorithm for key in study.rows))
    superseded = [label for label in superseded_labels(study.manifest) if label in labels]
    kept = [label for label in labels if label not in superseded]
    if given:
        parameters = {label: records[label].parameters for label in labels}
        kept, superseded = named_algorithms(labels, given, {}, parameters=parameters), []
    if not kept:
        raise InputError(f"{listed(labels)}: all are superseded. Name some with {option('alg')}.")
    manifest = msgspec.structs.replace(study.manifest, algorithms={x: records[x] for x in kept})
    rows = {key: row for key, row in study.rows.items() if key.algorithm in kept}
    return replace(study, manifest=manifest, rows=rows, is_tidy=False), superseded
