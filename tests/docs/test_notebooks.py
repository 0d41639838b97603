"""Every notebook runs from top to bottom in a real Jupyter kernel. They share one, as its start takes seconds."""

import pytest
from support import ROOT

nbclient = pytest.importorskip("nbclient", reason="it comes with the dev extra")

import nbformat  # noqa: E402
from jupyter_client import AsyncKernelManager  # noqa: E402
from jupyter_core.utils import run_sync  # noqa: E402

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
FRESH_START = "%reset -f\n__import__('gc').set_threshold(100_000)"


@pytest.fixture(scope="module")
def kernel():
    manager = AsyncKernelManager()
    run_sync(manager.start_kernel)(cwd=ROOT / "notebooks")
    yield manager
    run_sync(manager.shutdown_kernel)(now=True)


@pytest.mark.parametrize("file", NOTEBOOKS, ids=lambda file: file.stem)
def test_a_notebook_runs_and_shows_its_figures(kernel, file):
    notebook = nbformat.read(file, as_version=4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(FRESH_START))
    client = nbclient.NotebookClient(notebook, km=kernel, timeout=600)
    try:
        client.execute()
    finally:
        client.kc.stop_channels()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())]
    assert shown
    assert all("image/png" in data for data in shown if "Figure" in data.get("text/plain", ""))
