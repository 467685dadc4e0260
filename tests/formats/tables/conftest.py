import pytest


@pytest.fixture
def parts(tmp_path, monkeypatch):
    """A folder with m.yaml, whose events have no data."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.yaml").write_text(
        """
mission_time: 1000 h
parameters: {k: 1e-6}
components:
  R: {malfunctions: [open, short_circuit]}
  V: {malfunctions: [sticks]}
hazards: {H: R.open OR R.short_circuit}
"""
    )
    return tmp_path
