"""Writes a page with its figures and LaTeX tables into a folder."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from malsbench.files.writing import file_stems, write_file
from malsbench.report.document import Picture, Section, Table
from malsbench.report.images import Drawer
from malsbench.report.latex import latex_table
from malsbench.report.templating import render

_INDEX = ".written"


def _assets(blocks: Iterable[object]) -> Iterator[Table | Picture]:
    for block in blocks:
        if isinstance(block, Section):
            yield from _assets(block.blocks)
        elif isinstance(block, Table | Picture):
            yield block


def pictures_in(blocks: Iterable[object]) -> dict[str, Picture]:
    """The pictures in these blocks and their sections, by name."""
    return {asset.name: asset for asset in _assets(blocks) if isinstance(asset, Picture)}


def page_files(
    name: str, title: str, sections: list[Section], drawer: Drawer
) -> dict[str, str | bytes]:
    """The content of a page, its LaTeX tables and its figures, by their paths."""
    tables = {asset.name: asset for asset in _assets(sections) if isinstance(asset, Table)}
    pictures = pictures_in(sections)
    files: dict[str, str | bytes] = {}
    for key, stem in file_stems(tables).items():
        files[f"latex/{stem}.tex"] = latex_table(tables[key], stem)
    images = drawer.finish(pictures)
    files[name] = render("page.html", title=title, sections=sections, images=images)
    for key, stem in file_stems(pictures).items():
        files[f"figures/{stem}.png"] = images[key].png
        files[f"figures/{stem}.pdf"] = images[key].pdf
        if column_pdf := images[key].column_pdf:
            files[f"figures/one-column/{stem}.pdf"] = column_pdf
    return files


def fragment(title: str, blocks: list[Any]) -> str:
    """HTML for a notebook, which has its own styles."""
    images = Drawer().finish(pictures_in(blocks))
    return render("fragment.html", title=title, blocks=blocks, images=images)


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
