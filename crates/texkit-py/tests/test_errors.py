import contextlib
import io
import pickle
import random
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import texkit
from samples import CASES, TESTDATA, WALL, noise

PIXELS = noise(8, 16, 4)

REFUSED = [
    (lambda: texkit.open(3), "type int"),
    (lambda: texkit.open(io.StringIO("VTF")), "type str"),
    (lambda: texkit.open("game"), "folder or an archive"),
    (lambda: texkit.open("pak01_dir.vpk"), "folder or an archive"),
    (lambda: texkit.open(WALL, jobs=2), "no option jobs"),
    (lambda: texkit.Texture("wall.vtf"), "texkit.open"),
    (lambda: texkit.open(WALL).decode(mip=5), "mip 5"),
    (lambda: texkit.open(WALL).decode(mip=2**32 - 1), "mip 4294967295"),
    (lambda: texkit.open(WALL).decode(texture=1), "texture"),
    (lambda: texkit.open(WALL).decode(layer=-1), "layer must be"),
    (lambda: texkit.open(WALL).decode(face=0.5), "face must be"),
    (lambda: texkit.open(WALL).decode(mip=np.arange(2)), "mip must be"),
    (lambda: texkit.open(WALL).decode(dtype="int8"), "not int8"),
    (lambda: texkit.open(WALL).decode(dtype="nonsense"), "not nonsense"),
    (lambda: texkit.open(WALL).decode(out=np.zeros((16, 8, 4), np.uint8)), r"shape \(8, 16, 4\)"),
    (lambda: texkit.open(WALL).decode(out=np.broadcast_to(np.uint8(0), (8, 16, 4))), "writable"),
    (lambda: texkit.open(WALL).replace(PIXELS[:4]), "16x4"),
    (lambda: texkit.open(WALL).replace(PIXELS, mip=9), "mip 9"),
    (lambda: texkit.open(WALL).save("wall.xyz"), "extension of wall.xyz"),
    (lambda: texkit.open(WALL).convert("png"), "no texture"),
    (lambda: texkit.create(PIXELS, "xyz"), "expected one of"),
    (lambda: texkit.create(PIXELS, "dds", format="bc77"), "did you mean"),
    (lambda: texkit.create(PIXELS, "dds", qualty="fast"), "did you mean quality"),
    (lambda: texkit.create(PIXELS, "dds", quality="slow"), "fastest, fast, normal, best"),
    (lambda: texkit.create(PIXELS, "dds", dither="no"), "true or false"),
    (lambda: texkit.create(PIXELS, "dds", mips=True), "takes a value"),
    (lambda: texkit.create(PIXELS, "dds", format=["bc1", "bc3"]), "one value"),
    (lambda: texkit.create(PIXELS, "dds", vtf_version="7.5"), "apply to VTF"),
    (lambda: texkit.create(noise(5, 4, 4, 4), "dds", as_="cube"), "5"),
    (lambda: texkit.create(PIXELS[:0], "dds"), "shape"),
    (lambda: texkit.create(noise(4, 4, 5), "dds"), "shape"),
    (lambda: texkit.create(None, "dds"), "shape"),
    (lambda: texkit.create([[1], [1, 2]], "dds"), "no array"),
    (lambda: texkit.create(PIXELS.astype(np.int64), "dds"), "not int64"),
    (lambda: texkit.create(Image.new("P", (4, 4)), "dds"), "mode P"),
    (lambda: texkit.encode_blocks(PIXELS, "bc9"), "no format"),
    (lambda: texkit.encode_blocks(PIXELS, "p8"), "palette"),
    (lambda: texkit.decode_blocks(bytes(7), "bc1", 4, 4), "8 bytes, not 7"),
    (lambda: texkit.decode_blocks(b"", "bc1", 0, 4), "0x4"),
    (lambda: texkit.set_threads(-1), "count"),
    (lambda: texkit.extract("game", "pictures", progress=1), "progress"),
    (lambda: texkit.extract("game", "pictures", help=True), "no option help"),
    (lambda: texkit.extract([], "pictures"), "required"),
    (lambda: texkit.build("art", "mod", watch=True), "no option watch"),
    (lambda: texkit.convert("game", "out", in_place=True), "cannot be used with"),
]


@pytest.mark.parametrize(("call", "cause"), REFUSED)
def test_a_wrong_argument_names_its_cause(call, cause):
    with pytest.raises(texkit.RequestError, match=cause):
        call()


def test_files_that_are_not_there_are_os_errors():
    with pytest.raises(FileNotFoundError):
        texkit.open("missing.vtf")
    with pytest.raises(OSError, match="missing.vtf"):
        texkit.open("pak01_dir.vpk/materials/missing.vtf")
    with pytest.raises(OSError):
        texkit.open(WALL).save("art/wall.png/wall.vtf")


def test_each_fault_has_its_class():
    for source in [b"junk" * 30, "art/wall.png"]:
        with pytest.raises(texkit.NotThisFormatError):
            texkit.open(source)
    with pytest.raises(texkit.LimitError):
        texkit.open(WALL, limit_pixels=10)
    with pytest.raises(texkit.LimitError):
        texkit.decode_blocks(b"", "bc1", 2**32 - 1, 2**32 - 1)
    with pytest.raises(texkit.TruncatedError) as caught:
        texkit.open(WALL.read_bytes()[:-1])
    assert pickle.loads(pickle.dumps(caught.value)).offset == WALL.stat().st_size - 128


def test_a_failed_save_leaves_the_old_file():
    Path("frames.3dst").write_bytes(b"old")
    with pytest.raises(texkit.RequestError):
        texkit.open(TESTDATA / "srctools-frames.vtf").save("frames.3dst")
    assert Path("frames.3dst").read_bytes() == b"old"


@pytest.mark.filterwarnings("ignore::texkit.TextureWarning")
@pytest.mark.parametrize("name", [case["file"] for case in CASES])
def test_damage_raises_only_our_errors(name, capfd):
    data = (TESTDATA / name).read_bytes()
    chance = random.Random(name)
    for _ in range(40):
        damaged = bytearray(data)
        damaged[chance.randrange(min(len(data), 160))] = chance.randrange(256)
        for source in [damaged, data[: chance.randrange(len(data))]]:
            with contextlib.suppress(texkit.Error):
                texture = texkit.open(source, limit_bytes="1M")
                assert texture.decode().shape == (texture.height, texture.width, 4)
    assert "panicked" not in capfd.readouterr().err
