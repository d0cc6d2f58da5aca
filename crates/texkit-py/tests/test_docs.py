import doctest
import re
import shutil
import sys
from unittest.mock import MagicMock

import numpy as np
import pytest

import texkit
import texkit.pillow
from samples import ROOT, TESTDATA, WALL, distance, rgba

MODULES = [module for name, module in sys.modules.items() if name.split(".")[0] == "texkit"]
DOCSTRINGS = {test.name: test for module in MODULES for test in doctest.DocTestFinder().find(module) if test.examples}


def run_example(heading, page="docs/python.md"):
    section = (ROOT / page).read_text(encoding="utf-8").split(f"# {heading}\n")[1]
    names = {}
    exec(re.search(r"```python\n(.*?)```", section, re.DOTALL)[1], names)  # noqa: S102
    return names


@pytest.mark.filterwarnings("ignore::texkit.TextureWarning")
@pytest.mark.parametrize("name", DOCSTRINGS)
def test_a_docstrings_example_gives_what_it_shows(name):
    test = DOCSTRINGS[name]
    test.globs = {"np": np, "texkit": texkit}
    assert doctest.DocTestRunner().run(test).failed == 0


def test_the_readme():
    assert distance(run_example("texkit", "crates/texkit-py/README.md")["pixels"], texkit.open(WALL).decode()) == 0
    assert rgba("wall.dds").shape == (8, 16, 4)


def test_textures():
    run_example("Textures")
    assert texkit.open("wall.vtf").to_bytes() != WALL.read_bytes()


def test_jobs(capsys):
    run_example("Jobs")
    assert capsys.readouterr().out.startswith("1 of 1\n")


def test_pillow():
    run_example("Pillow")
    assert texkit.open("turned.vtf").format == "DXT5"


def test_upscaling():
    shutil.copy(TESTDATA / "srctools-frames.vtf", "game/materials/fire.vtf")
    run_example("Upscaling a game")
    wall = texkit.open("upscaled/materials/wall.vtf")
    assert (wall.width, wall.height, wall.format) == (32, 16, "DXT5")
    expected = rgba(TESTDATA / "expected/srctools-frames.vtf.png").repeat(2, axis=0).repeat(2, axis=1)
    assert distance(texkit.open("upscaled/materials/fire.vtf").decode(layer=1), expected) == 0


def test_blender(monkeypatch):
    monkeypatch.setitem(sys.modules, "bpy", MagicMock())
    (floats,) = run_example("Importing into Blender")["image"].pixels.foreach_set.call_args.args
    texkit.convert(WALL, "wall.dds").check()
    assert floats.dtype == np.float32
    assert distance(floats * 255, rgba("wall.dds")[::-1].ravel()) <= 1.5
