import json

import pytest

from tests.docs.pages import ROOT, text_of

NOTEBOOK = ROOT / "examples" / "first-study.ipynb"


def test_the_notebook_is_stored_without_outputs():
    assert not any(cell.get("outputs") for cell in json.loads(text_of(NOTEBOOK))["cells"])


@pytest.mark.slow
def test_the_notebook_runs_and_ends_in_a_figure(tmp_path, monkeypatch):
    import nbformat
    from nbclient import NotebookClient

    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    last = [cell for cell in notebook.cells if cell.cell_type == "code"][-1]
    assert sum("image/png" in output.get("data", {}) for output in last.outputs) == 1
