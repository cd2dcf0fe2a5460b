import pytest

from move_emu.remote import history, transport


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    monkeypatch.setattr(transport, "_backoff", lambda attempt: 0.01)
    monkeypatch.setattr(transport, "PATIENCE", 0.1)
    monkeypatch.setattr(history, "_PAUSE", 0)
    monkeypatch.delenv(transport.KEY_VARIABLE, raising=False)
