import sys

import pytest

from move_emu.caches import cache_folder
from move_emu.engines.bytecode import kept
from move_emu.remote.client.cache import Cache


@pytest.mark.skipif(sys.platform != "linux", reason="these are the folders of Linux")
def test_the_folder_is_where_release_0_1_0_kept_it(tmp_path, monkeypatch):
    monkeypatch.delenv("MOVE_EMU_CACHE")
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    assert cache_folder() == tmp_path / ".cache/move-emu"
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "other"))
    assert cache_folder() == tmp_path / "other/move-emu"


def test_one_variable_moves_every_cache(tmp_path, monkeypatch):
    monkeypatch.delenv("MOVE_EMU_CODE_CACHE")
    monkeypatch.setenv("MOVE_EMU_CACHE", str(tmp_path))
    Cache().put("name", b"body")
    assert (tmp_path / "nodes.sqlite").exists()
    assert kept.folder().startswith(str(tmp_path / "translations"))
