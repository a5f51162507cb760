"""Hand the pages to Sphinx."""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.book.contents import ROOT, Contents, read_contents
from tools.book.pages import Json, for_readers, markdown

SITE = ROOT / "_book"


class BookError(Exception):
    """A page is missing or unfinished, or Sphinx found something to warn about."""


def _load(path: Path) -> Json:
    if not path.is_file():
        raise BookError(f"_quarto.yml lists {path}, which does not exist.")
    notebook: Json = json.loads(path.read_bytes())
    if any(cell.get("execution_count", 0) is None for cell in notebook["cells"]):
        raise BookError(
            f"{path} has cells that were never run, so their outputs are missing.\n"
            f"Run: python -m tools.notebooks refresh {path}"
        )
    return notebook


def _entry(page: Path, notebook: Json) -> str:
    """A line of the sidebar: the page's title, after the number in its file name."""
    first_line = "".join(notebook["cells"][0]["source"]).partition("\n")[0]
    if not first_line.startswith("# "):
        raise BookError(f"{page} must begin with a line '# Title'.")
    number = page.name.partition("_")[0]
    prefix = f"{int(number)}. " if number.isdigit() else ""
    return f"{prefix}{first_line[2:].replace('`', '')} <{page.with_suffix('').as_posix()}>"


def _write_pages(contents: Contents, source: Path, target: Path) -> None:
    notebooks = {page: _load(source / page) for page in contents.pages}
    for part, pages in contents.parts.items():
        entries = "\n".join(_entry(page, notebooks[page]) for page in pages)
        sidebar = f"```{{toctree}}\n:hidden:\n:caption: {part}\n\n{entries}\n```"
        notebooks[contents.first]["cells"].append(markdown(sidebar))
    for page, notebook in notebooks.items():
        (target / page).parent.mkdir(parents=True, exist_ok=True)
        (target / page).write_text(json.dumps(for_readers(notebook)), encoding="utf-8")


def build(site: Path, root: Path = ROOT) -> None:
    """Build the book under `root` into `site`. Any warning leaves `site` as it was."""
    contents = read_contents(root)
    with TemporaryDirectory() as folder:
        pages, html = Path(folder).resolve() / "nbs", Path(folder) / "html"
        _write_pages(contents, root / "nbs", pages)
        command = [
            *(sys.executable, "-m", "sphinx", "--quiet", "--no-color"),
            *("--fail-on-warning", "--keep-going"),
            *("--conf-dir", str(Path(__file__).parent)),
            *("--doctree-dir", str(Path(folder) / "doctrees")),
            *("--define", f"project={contents.title}"),
            *("--define", f"html_title={contents.title}"),
            *("--define", f"author={contents.author}"),
            *(str(pages), str(html)),
        ]
        run = subprocess.run(
            command, cwd=ROOT, capture_output=True, text=True, errors="replace"
        )
        if run.returncode:
            raise BookError((run.stdout + run.stderr).replace(str(pages), "nbs"))
        if site.exists():
            shutil.rmtree(site)
        shutil.move(html, site)
