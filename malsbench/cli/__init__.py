"""The command line. Each command imports its machinery only when it runs."""

from typing import Any

import click

from malsbench import __version__
from malsbench.cli.listing import list_command
from malsbench.cli.paper import paper
from malsbench.cli.run import run
from malsbench.cli.stats import stats
from malsbench.errors import InputError
from malsbench.system.terminal import write_any_text


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        write_any_text()
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(str(error)) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{place}{error.strerror or error}.") from None


@click.group(
    cls=_Group,
    commands=[run, stats, paper, list_command],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="malsbench")
def main() -> None:
    """Run optimisers on benchmark suites or on your own problems, and compare their results.

    \b
    malsbench run --alg ma-ssw,de --dim 50
    malsbench stats results/
    """
