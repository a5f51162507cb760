"""The notebooks run from clean kernels, and nothing made from them is stale."""

import shutil

import nbformat
import pytest

from tools import notebooks
from tools.notebooks import ROOT


def modules(root):
    return {p.name: p.read_text(encoding="utf-8") for p in (root / "condtest").glob("*.py")}


def test_exported_modules_are_those_of_the_notebooks(tmp_path):
    shutil.copytree(ROOT / "nbs", tmp_path / "nbs")
    for name in ("pyproject.toml", "settings.ini"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "condtest").mkdir()
    for written_by_hand in ("__init__.py", "__main__.py"):
        shutil.copy(ROOT / "condtest" / written_by_hand, tmp_path / "condtest")
    notebooks.export(tmp_path)
    assert modules(ROOT) == modules(tmp_path), "stale modules: run `make refresh`"


@pytest.mark.parametrize("path", notebooks.notebook_paths(), ids=lambda path: path.stem)
def test_notebook_runs_and_its_stored_text_is_current(path):
    stored, fresh = notebooks.read(path), notebooks.execute(path)
    assert notebooks.text_outputs(stored) == notebooks.text_outputs(fresh), (
        "stale outputs: run `make refresh`"
    )
    outputs = [out for cell in fresh.cells for out in cell.get("outputs", [])]
    assert not [out.text for out in outputs if out.get("name") == "stderr"]


def test_a_stale_output_and_a_wrong_solution_are_noticed(tmp_path):
    path, new = tmp_path / "made_up.ipynb", nbformat.v4
    cell = new.new_code_cell("print(2)", outputs=[new.new_output("stream", text="3\n")])
    nbformat.write(new.new_notebook(cells=[cell]), path)
    assert notebooks.text_outputs(notebooks.read(path)) == ["3\n"]
    assert notebooks.text_outputs(notebooks.execute(path)) == ["2\n"]

    wrong = new.new_markdown_cell("<details>\n\n```python\nassert 1 > 2\n```\n\n</details>")
    nbformat.write(new.new_notebook(cells=[wrong]), path)
    with pytest.raises(Exception, match="AssertionError"):
        notebooks.execute(path)
