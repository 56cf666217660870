"""Writes a page with its figures and LaTeX tables into a folder."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from malsbench.files.writing import file_stems, write_file
from malsbench.report.document import Section, Table, assets_in, pictures_in
from malsbench.report.images import Images, draw_pictures
from malsbench.report.latex import MACROS, latex_table
from malsbench.report.templating import render, source

_INDEX = ".written"


def page_files(
    name: str,
    title: str,
    sections: list[Section],
    images: Iterable[tuple[str, Images]] | None = None,
    tex: Mapping[str, str] | None = None,
) -> dict[str, str | bytes]:
    """The content of a page, its LaTeX tables and its figures, by their paths.

    The figures are drawn now, unless their `images` are on the way. `tex` has LaTeX for some names.
    """
    tables = {asset.name: asset for asset in assets_in(sections) if isinstance(asset, Table)}
    files: dict[str, str | bytes] = {f"latex/{MACROS}": source(MACROS)}
    for key, stem in file_stems(tables).items():
        files[f"latex/{stem}.tex"] = latex_table(tables[key], stem, tex or {})
    by_name = dict(images or _draw_now(sections))
    files[name] = render("page.html", title=title, sections=sections, images=by_name)
    for key, stem in file_stems(by_name).items():
        files[f"figures/{stem}.png"] = by_name[key].png
        files[f"figures/{stem}.pdf"] = by_name[key].pdf
        if column_pdf := by_name[key].column_pdf:
            files[f"figures/one-column/{stem}.pdf"] = column_pdf
    return files


def _draw_now(blocks: Iterable[object]) -> dict[str, Images]:
    with draw_pictures(pictures_in(blocks)) as images:
        return dict(images)


def fragment(title: str, blocks: list[Any]) -> str:
    """HTML for a notebook, which has its own styles."""
    return render("fragment.html", title=title, blocks=blocks, images=_draw_now(blocks))


def publish(folder: Path, page: str, files: Mapping[str, str | bytes]) -> None:
    """Write the files, and remove those that we wrote for an earlier version of this page."""
    index = folder / f"{_INDEX}-{Path(page).stem}"
    earlier = index.read_text("utf-8", "replace").splitlines() if index.exists() else []
    for name, content in files.items():
        write_file(folder / name, content)
    for name in set(earlier).difference(files):
        path = folder / name
        if path.is_file() and path.resolve().is_relative_to(folder.resolve()):
            path.unlink()
    write_file(index, "".join(f"{name}\n" for name in files))
