import shutil

import pytest
from PIL import Image

import texkit
from samples import WALL, ramp


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    """Each test starts in a folder with the files that the examples name."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "game/materials").mkdir(parents=True)
    shutil.copy(WALL, "game/materials/wall.vtf")
    (tmp_path / "art").mkdir()
    Image.fromarray(ramp(16, 16)).save("art/wall.png")
    texkit.pack("game", "pak01_dir.vpk").check()
