import pytest

from yardsim.importing import importer


@pytest.fixture
def untried(monkeypatch):
    """Imports skip their trial runs, for tests that look only at the plan."""
    monkeypatch.setattr(importer, "fitting_volumes", lambda scenario: {})
