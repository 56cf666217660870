"""An algorithm of another library, named as LIBRARY.NAME."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

from malsbench.algorithms.registry import LIBRARIES
from malsbench.errors import InputError, unknown_name
from malsbench.files.contents import Contents
from malsbench.files.origin import Origin
from malsbench.system.optional import require
from malsbench.user.borrowed.attempts import search_with
from malsbench.user.borrowed.trial import failure_in_trial
from malsbench.user.code import code_at
from malsbench.user.failures import Failure
from malsbench.user.inspection import inspect_code
from malsbench.user.kind import Preparation, Search, through_black_box
from malsbench.user.loading import LoadedCode
from malsbench.user.parameters import Opaque, Parametrised
from malsbench.user.state import seed_global_generators
from malsbench.validation import value_of

_LIBRARYS_DEFAULT = Opaque("(the library's default)")


@dataclass(frozen=True, eq=False, kw_only=True)
class BorrowedAlgorithm(Parametrised):
    """One of a library's algorithms, with the options that were set."""

    is_users = False

    library: str
    method: str
    version: str  # of the library

    @property
    def options(self) -> dict[str, Any]:
        """Those that were set, as the library takes them."""
        return {name: _as_option(value) for name, value in self.changes.items()}

    def contents(self) -> Contents:
        return Contents(files=self.version + LIBRARIES[self.library].end_of_revision)

    def origin(self, home: Path) -> Origin:
        return Origin("", packages={LIBRARIES[self.library].distribution: self.version})

    def may_note_groups(self) -> bool:
        return False

    def prepare(self, preparation: Preparation) -> Search:
        function = self.load()
        seed_global_generators(preparation.seed)
        return partial(through_black_box, function)

    def check_runs(self, budgets: Mapping[int, int], is_debugged: bool) -> None:
        """Refuse it if a short trial fails."""
        if is_debugged:
            return
        if found := _ask_adapter(self.library, partial(_first_failure, self, budgets)):
            dim, failure = found
            raise InputError(
                f"{self.name} fails in a short trial at D = {dim}, so no run was made. Leave it "
                f"out there, or give it other options, which `malsbench list {self.name}` shows.\n"
                f"{failure.reason}\n{failure.frames}".rstrip()
            )

    def load(self) -> Callable[..., None]:
        """Import the library, and return the algorithm as a function of `(problem, rng, …)`."""
        if _version_of(self.library) != self.version:
            raise InputError(f"A worker has another version of {self.library} than {self.version}.")
        adapter = import_module(_adapter_of(self.library))
        return partial(search_with, adapter, self.method, **self.options)


def borrowed_named(spelled: str) -> BorrowedAlgorithm:
    """The rival LIBRARY.NAME, in any case. Its library is only imported in another process."""
    library, _, given = spelled.partition(".")
    library = library.lower()
    version = _version_of(library)
    method, options = _found_in(library, version, given)
    defaults = dict.fromkeys(options, _LIBRARYS_DEFAULT)
    return BorrowedAlgorithm(
        name=f"{library}.{method}",
        defaults=defaults,
        library=library,
        method=method,
        version=version,
    )


@cache
def _found_in(library: str, version: str, given: str) -> tuple[str, list[str]]:
    """It is kept, since importing a library takes seconds, and `minimize` may ask in a loop."""
    found: tuple[str, list[str]] = _ask_adapter(library, partial(_find, library, given))
    return found


def names_in(library: str) -> list[str]:
    """The names of all of a library's algorithms."""
    _version_of(library)
    names: list[str] = _ask_adapter(library, _names)
    return names


def _version_of(library: str) -> str:
    return require(LIBRARIES[library].distribution, f"An algorithm of {library}")


def _adapter_of(library: str) -> str:
    return f"{__package__}.{library}"


def _ask_adapter(library: str, question: Callable[[LoadedCode], Any]) -> Any:
    code = code_at(_adapter_of(library), "solve", Path(__file__).parents[2] / "configs")
    return inspect_code(code, question)[1]


def _names(loaded: LoadedCode) -> list[str]:
    return list(loaded.module().names())


def _find(library: str, given: str, loaded: LoadedCode) -> tuple[str, list[str]]:
    """The library's own spelling of a name, and the names of that algorithm's options."""
    names = _names(loaded)
    found = [given] if given in names else [x for x in names if x.lower() == given.lower()]
    if not found:
        raise unknown_name(f"algorithm in {library}:", given, names)
    try:
        return found[0], list(loaded.module().option_names(found[0]))
    except ImportError as error:
        raise InputError(
            f"{library}.{found[0]} needs a further package ({error}). Install that, or choose "
            "another algorithm."
        ) from None


def _first_failure(
    rival: BorrowedAlgorithm, budgets: Mapping[int, int], loaded: LoadedCode
) -> tuple[int, Failure] | None:
    """The first dimension at which a trial fails, with the failure."""
    for dim, budget in sorted(budgets.items()):
        if failure := failure_in_trial(loaded.module(), rival.method, rival.options, dim, budget):
            return dim, failure
    return None


def _as_option(value: object) -> object:
    """A label has no room for commas, so numbers with spaces between them stand for a list."""
    items = [value_of(word) for word in str(value).split()]
    return items if len(items) > 1 and all(type(x) in (int, float) for x in items) else value
