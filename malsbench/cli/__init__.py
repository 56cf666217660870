"""The command line. Each command imports its machinery only when it runs."""

import gc
from typing import Any

import click

from malsbench import __version__
from malsbench.cli.bias import bias
from malsbench.cli.export import export
from malsbench.cli.groups import groups
from malsbench.cli.listing import list_command
from malsbench.cli.merge import merge
from malsbench.cli.paper import paper
from malsbench.cli.run import run
from malsbench.cli.stats import stats
from malsbench.cli.status import status
from malsbench.cli.tune import tune
from malsbench.errors import InputError, Stopped
from malsbench.options import naming_flags
from malsbench.system.terminal import remark, write_any_text

_KILLED_BY_SIGNAL = 128  # plus the signal's number, this is a shell's exit code for it


class _Group(click.Group):
    """Prints bad input as a short message."""

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        """The entry of a process that is ours alone, so that workers may be copies of it."""
        from malsbench.system.processes import ChildStarter

        ChildStarter.is_our_command = True
        try:
            return super().__call__(*args, **keywords)
        finally:
            gc.freeze()  # or Python would take a tenth of a second to free everything

    def invoke(self, ctx: click.Context) -> Any:
        """Run a command, and turn our errors into a message and an exit code."""
        write_any_text()
        try:
            with naming_flags():
                return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(str(error)) from None
        except Stopped as stop:
            remark(str(stop))
            raise SystemExit(_KILLED_BY_SIGNAL + stop.signal) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{place}{error.strerror or error}.") from None


@click.group(
    cls=_Group,
    commands=[run, status, merge, stats, groups, tune, bias, export, paper, list_command],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="malsbench")
def main() -> None:
    """Run optimisers on benchmark suites or on your own problems, and compare their results.

    \b
    malsbench run --alg ma-ssw,de --dim 50
    malsbench stats results/
    """
