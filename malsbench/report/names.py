"""Short names for the variants that take the paper's text literally. Stored labels stay."""

from malsbench.store.labels import Label

AS_PRINTED_SHARE = 0.8
_CLIPPED: dict[str, object] = {"blx_cut": False}
_FIG_2 = _CLIPPED | {"bias_decay": 1.0, "max_successes": 5, "max_failures": 3}
# What the config as-printed changes in each algorithm, apart from the share of local search
AS_PRINTED_CHANGES = {
    **dict.fromkeys(("ma-simplex", "ma-mtsls1", "ma-mtsls2", "ma-cma"), _CLIPPED),
    "ma-sw": _FIG_2,
    "ma-ssw": _FIG_2 | {"subset_evals": 50},
}
_NAMES = {
    str(Label.of_variant(name, changes | {"ls_share": AS_PRINTED_SHARE})): f"{name} (as printed)"
    for name, changes in AS_PRINTED_CHANGES.items()
}


def as_shown(text: str) -> str:
    """The text with the label of each such variant replaced, as by "ma-ssw (as printed)"."""
    if "blx_cut=false" in text:
        for label, name in _NAMES.items():
            text = text.replace(label, name)
    return text
