"""Every notebook runs from top to bottom in a real Jupyter kernel. They share one, as its start takes seconds."""

import pytest
from support import ROOT

nbclient = pytest.importorskip("nbclient", reason="it comes with the dev extra")

import nbformat  # noqa: E402
from jupyter_client import AsyncKernelManager  # noqa: E402
from jupyter_core.utils import run_sync  # noqa: E402

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
WITH_WORKERS = "6-track-specialization"  # the other tests keep every core busy, so the rest use one job
FRESH_START = """%reset -f
import gc, yardsim.batch.batch, yardsim.garbage
gc.set_threshold(yardsim.garbage.OBJECTS_BETWEEN_COLLECTIONS)
yardsim.batch.batch.cores = lambda: {jobs}
del gc, yardsim"""


@pytest.fixture(scope="module")
def kernel():
    manager = AsyncKernelManager()
    run_sync(manager.start_kernel)(cwd=ROOT / "notebooks")
    yield manager
    run_sync(manager.shutdown_kernel)(now=True)


@pytest.mark.parametrize("file", NOTEBOOKS, ids=lambda file: file.stem)
def test_a_notebook_runs_and_shows_its_figures(kernel, file):
    notebook = nbformat.read(file, as_version=4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(FRESH_START.format(jobs=2 if file.stem == WITH_WORKERS else 1)))
    client = nbclient.NotebookClient(notebook, km=kernel, timeout=600)
    try:
        client.execute()
    finally:
        client.kc.stop_channels()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())]
    assert shown
    assert all("image/png" in data for data in shown if "Figure" in data.get("text/plain", ""))
