"""Every built-in algorithm, by name. A module is imported only when it is needed."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from malsbench.errors import unknown_name

if TYPE_CHECKING:
    from malsbench.algorithms.base import Algorithm

REGISTRY = {
    "ma-ssw": "local.subgrouping:MaSubgrouping",
    "ma-sw": "local.solis_wets:MaSolisWets",
    "ma-simplex": "local.simplex:MaSimplex",
    "ma-mtsls1": "local.mts_ls1:MaMtsLs1",
    "ma-mtsls2": "local.mts_ls2:MaMtsLs2",
    "ma-cma": "local.cma_chain:MaCma",
    "de": "de:DifferentialEvolution",
    "chc": "chc:Chc",
    "ipop-cmaes": "ipop:IpopCmaes",
    "ma-de": "ma_de:MaDe",
    "ma-groups": "groups.ma_groups:MaGroups",
    "shade-ils": "rivals.shade_ils:ShadeIls",
    "cc-rdg3": "grouping.rdg3:CcRdg3",
    "cbcc-rdg3": "grouping.rdg3:CbccRdg3",
    "cc-erdg": "grouping.erdg:CcErdg",
    "cc-dg2": "grouping.dg2:CcDg2",
    "cc-irrg": "grouping.irrg:CcIrrg",
    "mmes": "rivals.mmes:Mmes",
    "cso": "rivals.cso:Cso",
    "basin-hopping": "rivals.multistart:BasinHopping",
    "lbfgs-restart": "rivals.multistart:LbfgsRestart",
}


class Library(NamedTuple):
    """Another library, whose algorithms are named as LIBRARY.NAME."""

    distribution: str  # as pip knows it
    examples: tuple[str, ...]  # of its names
    adapter: int  # the version of our adapter, which can change results as the library's can

    @property
    def end_of_revision(self) -> str:
        """What follows the library's version in a revision, as in 1.9.1+adapter2."""
        return f"+adapter{self.adapter}"


LIBRARIES = {
    "minion": Library("minionpy", ("LSHADE", "jSO", "LSRTDE", "ARRDE"), adapter=2),
    "pycma": Library("cma", ("bipop", "ipop", "sep"), adapter=2),
    "nevergrad": Library("nevergrad", ("TwoPointsDE", "PSO"), adapter=2),
    "pypop7": Library("pypop7", ("LMMAES", "SEPCMAES"), adapter=2),
}


def is_borrowed(name: str) -> bool:
    """Whether a name is of the form LIBRARY.NAME."""
    library, dot, method = name.partition(".")
    return bool(dot) and library.lower() in LIBRARIES and ":" not in method and method != "py"


def library_of(rival: str) -> Library:
    return LIBRARIES[rival.partition(".")[0].lower()]


def _bare(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower())).removesuffix("chains")


def built_in_name(name: str) -> str | None:
    """Our name for any spelling of an algorithm, such as the paper's MA-SSW-Chains."""
    if not all(character.isalnum() or character in "-_ " for character in name):
        return None
    return next((known for known in REGISTRY if _bare(known) == _bare(name)), None)


def canonical_name(name: str) -> str:
    """Our name for any spelling of a built-in algorithm. An unknown one is refused."""
    known = built_in_name(name)
    if known is None:
        raise unknown_name("algorithm", name, REGISTRY)
    return known


def default_algorithm(name: str) -> "Algorithm":
    """The built-in algorithm of this name, with its default parameters."""
    module, attribute = REGISTRY[canonical_name(name)].split(":")
    algorithm: Algorithm = getattr(import_module(f"malsbench.algorithms.{module}"), attribute)()
    return algorithm
