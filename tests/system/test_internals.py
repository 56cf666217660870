"""Every private name of another project that we use. docs/architecture.md lists the same."""

from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

from malsbench.system import processes

INTERNALS = {
    "system/exiting.py": [
        "atexit:_clear",
        "atexit:_run_exitfuncs",
        "threading:_shutdown",
        "multiprocessing.util:_exit_function",
    ],
    "user/compile_once.py": [
        "numba.core.registry:CPUDispatcher.compile",
        "numba.core.ccallback:CFunc.compile",
        "numba.core.caching:Cache.disable",
        "numba.core.caching:NullCache.load_overload",
        "numba.core.compiler:CompileResult._reduce",
        "numba.core.compiler:CompileResult._rebuild",
        "numba.core.compiler_lock:global_compiler_lock",
        "numba.core.serialize:dumps",
        "numba.core.sigutils:normalize_signature",
    ],
    "numerics/compiler.py": ["numba.core.cpu:CPUTargetOptions._nrt"],
    "numerics/code_cache.py": ["numba:config.CACHE_DIR"],
    "user/watching.py": ["sys:_getframe"],
    "user/lost_errors.py": ["dis:Bytecode"],
    "numerics/bundles.py": ["numba.np.arrayobj:make_array"],
    "user/numba_type.py": ["numba.core.types:Callable"],
}
ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("file", "name"), [(file, name) for file, names in INTERNALS.items() for name in names]
)
def test_it_is_still_there_and_is_listed(file, name):
    module, _, attributes = name.partition(":")
    try:
        reduce(getattr, attributes.split("."), import_module(module))
    except (ImportError, AttributeError):
        pytest.fail(f"{name} has gone, and malsbench/{file} needs it. See docs/architecture.md.")
    assert file in (ROOT / "docs" / "architecture.md").read_text("utf-8")


def test_an_untested_python_makes_no_copies():
    source = Path(processes.__file__).read_text("utf-8")
    for version, copies in (((3, 11), True), ((3, 99), False)):
        as_if = source.replace("sys.version_info[:2]", str(version)).replace(
            "sys.platform", "'linux'"
        )
        exec(as_if, namespace := {"__name__": "as_if"})
        assert namespace["CAN_FORK"] is copies
