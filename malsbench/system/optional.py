"""The libraries that only some suites and rivals need."""

from importlib.metadata import PackageNotFoundError, version

from malsbench.errors import InputError

_IN_THE_EXTRA = ("minionpy", "coco-experiment", "cma")  # `field`, in pyproject.toml


def installed_version(distribution: str) -> str | None:
    """The version of a library, found without importing it. None if it is not installed."""
    try:
        return version(distribution)
    except PackageNotFoundError:
        return None


def require(distribution: str, needed_by: str) -> str:
    """The version of a library. If it is missing, the error says how to install it."""
    if found := installed_version(distribution):
        return found
    message = f"{needed_by} needs {distribution}. Install it with: pip install {distribution}"
    if distribution in _IN_THE_EXTRA:
        message += "\nOr, in the malsbench checkout, get it with others: pip install '.[field]'"
    raise InputError(message)
