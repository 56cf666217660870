"""The Jinja templates. Those for HTML escape everything that is put into them."""

from base64 import b64encode
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape

from malsbench.report.names import as_shown

_TEMPLATES = Environment(
    loader=PackageLoader("malsbench.report"),
    autoescape=select_autoescape(["html"]),
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_TEMPLATES.filters["base64"] = lambda data: b64encode(data).decode()
_TEMPLATES.filters["shown"] = as_shown
_TEMPLATES.filters["kind"] = lambda block: type(block).__name__


def render(template: str, **values: object) -> str:
    return _TEMPLATES.get_template(template).render(values)


@cache
def source(name: str) -> str:
    """A file of the templates' folder, as it stands."""
    return (files("malsbench.report") / "templates" / name).read_text("utf-8")
