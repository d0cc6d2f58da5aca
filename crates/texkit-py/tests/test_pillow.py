import copy
import io
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image, ImageSequence

import texkit
import texkit.pillow
from samples import TESTDATA, WALL, distance, noise, ramp, rgba


def test_frames_are_layers():
    with Image.open(TESTDATA / "srctools-frames.vtf") as image:
        assert (image.format, image.size, image.n_frames) == ("VTF", (8, 8), 2)
        first, second = [np.array(frame) for frame in ImageSequence.Iterator(image)]
    assert distance(second, rgba(TESTDATA / "expected/srctools-frames.vtf.png")) == 0
    assert distance(first, second) > 0


def test_an_opened_image_can_be_painted():
    with Image.open(WALL) as image:
        image.putpixel((0, 0), (1, 2, 3, 4))
        image.save("painted.png")
    assert rgba("painted.png")[0, 0].tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("mode", ["RGBA", "RGB", "L", "P", "1", "CMYK"])
@pytest.mark.parametrize("extension", ["vtf", "ktx2", "ctex", "stex", "gxt", "tfss", "3dst"])
def test_every_mode_is_saved_in_every_container(mode, extension):
    image = Image.fromarray(ramp(16, 16)).convert(mode)
    image.save(f"a.{extension}", pixel_format="rgba8")
    assert texkit.open(f"a.{extension}").container == extension
    assert distance(rgba(f"a.{extension}"), np.asarray(image.convert("RGBA"))) == 0


def test_all_frames_are_saved():
    pixels = noise(3, 4, 4, 4)
    first, *others = map(Image.fromarray, pixels)
    file = io.BytesIO()
    first.save(file, "VTF", save_all=True, append_images=others, pixel_format="rgba8888", mips="none")
    assert file.getvalue().endswith(pixels.tobytes())


def test_a_cut_file_is_an_os_error():
    with pytest.raises(OSError, match="ends at"):
        Image.open(io.BytesIO(WALL.read_bytes()[:-1]))


@pytest.mark.parametrize(("setup", "reader"), [("", "DdsImageFile"), ("p.register_dds()", "TextureImageFile")])
def test_dds_is_taken_over_only_when_asked(setup, reader):
    program = f"import sys, texkit.pillow as p, PIL.Image as i; {setup}\nprint(type(i.open(sys.argv[1])).__name__)"
    assert (
        subprocess.check_output([sys.executable, "-c", program, TESTDATA / "pillow-dxt5.dds"], text=True).strip()
        == reader
    )


def test_options_of_other_writers_and_copies_do_no_harm():
    with Image.open(WALL) as image:
        copy.deepcopy(image).save("a.vtf", pixel_format="bgra8", optimize=True, quality=95)
        assert distance(rgba("a.vtf"), np.array(image)) == 0


def test_a_color_key_is_not_dropped():
    image = Image.new("RGB", (4, 4))
    image.info["transparency"] = (0, 0, 0)
    with pytest.raises(texkit.Error, match="convert"):
        texkit.create(image, "vtf")
