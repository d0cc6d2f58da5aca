import gzip
from pathlib import Path

import pytest

import texkit
from samples import TESTDATA, WALL


def test_an_empty_choice_does_not_take_every_file():
    with pytest.raises(texkit.Error, match="only is empty"):
        texkit.shrink("game", in_place=True, max_size=2, only=[])


def test_a_wrapped_texture_opens():
    Path("wall.vtf.gz").write_bytes(gzip.compress(Path(WALL).read_bytes()))
    assert texkit.open("wall.vtf.gz").to_bytes() == Path(WALL).read_bytes()


def test_saving_follows_a_link_and_tells_of_frames_that_it_drops():
    texture = texkit.open(TESTDATA / "srctools-frames.vtf")
    Path("real.vtf").write_bytes(b"old")
    Path("link.vtf").symlink_to("real.vtf")
    texture.save("link.vtf")
    assert Path("real.vtf").read_bytes() == texture.to_bytes()
    with pytest.warns(texkit.TextureWarning, match="first of 2"):
        texture.save("first.png")
