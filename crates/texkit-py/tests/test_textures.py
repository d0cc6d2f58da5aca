import io
import multiprocessing
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import texkit
from samples import CASES, TESTDATA, WALL, distance, noise, ramp, rgba

AXES = ("texture", "layer", "face", "slice", "mip")


def by_pillow(texture):
    return rgba(io.BytesIO(texture.to_bytes()))


@pytest.mark.filterwarnings("ignore::texkit.TextureWarning")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_other_writers_files_have_their_shapes_and_pixels(case):
    texture = texkit.open(TESTDATA / case["file"])
    for info, shape in zip(texture.textures, case["textures"], strict=True):
        assert {name: getattr(info, name) for name in shape} == shape
    assert {name: getattr(texture, name) for name in case["textures"][0]} == case["textures"][0]
    for expected in case["expect"]:
        pixels = texture.decode(**{axis: expected[axis] for axis in AXES if axis in expected})
        assert distance(pixels, rgba(TESTDATA / expected["png"])) <= expected["tolerance"]


@pytest.mark.parametrize(
    "wrap",
    [bytes, bytearray, memoryview, io.BytesIO, lambda data: np.frombuffer(data, np.uint8).repeat(2)[::2]],
)
def test_any_buffer_or_file_opens(wrap):
    assert texkit.open(wrap(WALL.read_bytes())).to_bytes() == WALL.read_bytes()


def test_a_path_leads_through_an_archive():
    assert texkit.open("pak01_dir.vpk/materials/wall.vtf").to_bytes() == WALL.read_bytes()


def test_deeper_samples_have_the_same_values():
    texture = texkit.open(TESTDATA / "pillow-grey.dds")
    expected = rgba(TESTDATA / "pillow-grey.dds")
    assert distance(texture.decode(dtype="uint16"), expected.astype(int) * 257) == 0
    assert distance(texture.decode(dtype=np.float32), expected / 255) < 1e-6


def test_floats_keep_their_range():
    light = np.array([[[0.5, 2, 1000, 1]]])
    texture = texkit.create(light, "dds", format="rgba32f")
    assert texture.to_bytes().endswith(light.astype("<f4").tobytes())
    assert texture.decode(dtype="float32").tolist() == light.tolist()


@pytest.mark.parametrize(
    "out",
    [np.zeros((8, 12, 4), np.uint8), np.zeros((8, 12, 4), np.uint8, "F"), np.zeros((16, 12, 4), np.uint8)[::-2]],
)
def test_out_is_filled_whatever_its_strides(out):
    assert texkit.open(TESTDATA / "pillow-dxt5.dds").decode(out=out) is out
    assert distance(out, rgba(TESTDATA / "pillow-dxt5.dds")) <= 1


@pytest.mark.parametrize(
    "arrange",
    [
        np.asfortranarray,
        lambda pixels: pixels[::-1, ::2, ::-1],
        lambda pixels: pixels.transpose(1, 0, 2),
        lambda pixels: np.broadcast_to(pixels[0], pixels.shape),
    ],
)
def test_arrays_of_any_strides_go_in(arrange):
    pixels = arrange(noise(6, 10, 4))
    assert distance(by_pillow(texkit.create(pixels, "dds", format="rgba8")), pixels) == 0


@pytest.mark.filterwarnings("ignore:.*linear light")
@pytest.mark.parametrize(("dtype", "white"), [("u1", 255), ("<u2", 65535), (">u2", 65535), ("f2", 1), ("f8", 1)])
@pytest.mark.parametrize("channels", [[0, 0, 0], [0, 0, 0, 1], [0, 1, 2], [0, 1, 2, 3]])
def test_every_sample_type_and_number_of_channels_goes_in(dtype, white, channels):
    pixels = noise(4, 6, max(channels) + 1)
    expected = np.full((4, 6, 4), 255)
    expected[..., : len(channels)] = pixels[..., channels]
    scaled = (pixels.squeeze().astype(float) * white / 255).astype(dtype)
    assert distance(by_pillow(texkit.create(scaled, "dds", format="rgba8", allow_loss=True)), expected) == 0


def test_pillow_reads_our_bc7():
    texture = texkit.create(ramp(), "dds", format="bc7", mips="all", quality="fast")
    assert texture.mips == 5
    assert distance(by_pillow(texture), ramp()) <= 4


@pytest.mark.parametrize(("parts", "axis"), [("layers", "layer"), ("cube", "face"), ("volume", "slice")])
def test_a_first_axis_has_the_parts(parts, axis):
    pixels = noise(6, 4, 4, 4)
    texture = texkit.create(pixels, "dds", as_=parts, format="rgba8", mips="none", dds_header="dx10")
    assert texture.to_bytes()[148:] == pixels.tobytes()
    assert distance(texture.decode(**{axis: 4}), pixels[4]) == 0


def test_options_reach_the_header():
    data = texkit.create(ramp(), "vtf", resize=(32, 8), vtf_version=7.2, vtf_flag=["clamp-s", "clamp-t"]).to_bytes()
    assert np.frombuffer(data, "<u4", 2, 4).tolist() == [7, 2]
    assert np.frombuffer(data, "<u2", 2, 16).tolist() == [32, 8]
    assert data[20] & 0b1100 == 0b1100


def test_replacing_touches_only_the_painted_block():
    texture = texkit.open(TESTDATA / "pillow-dxt5.dds")
    before = texture.to_bytes()
    pixels = texture.decode()
    assert not texture.replace(pixels)
    pixels[:4, :4] = (255, 0, 0, 255)
    assert texture.replace(pixels)
    assert texture.to_bytes()[128 + 16 :] == before[128 + 16 :]
    assert (by_pillow(texture)[:4, :4] == (255, 0, 0, 255)).all()


def test_converting_copies_blocks():
    dds = texkit.open(WALL).convert("dds")
    assert dds.to_bytes()[128 : 128 + 128] == WALL.read_bytes()[-128:]


def test_saving_follows_the_extension_and_overwrites():
    texture = texkit.open(WALL)
    for name in ["a.vtf", "a.dds", "a.png"] * 2:
        texture.save(name)
    assert Path("a.vtf").read_bytes() == WALL.read_bytes()
    assert distance(rgba("a.dds"), texture.decode()) <= 1
    assert distance(rgba("a.png"), texture.decode()) == 0
    assert sorted(path.name for path in Path().iterdir()) == ["a.dds", "a.png", "a.vtf", "art", "game", "pak01_dir.vpk"]


@pytest.mark.filterwarnings("ignore::texkit.TextureWarning")
@pytest.mark.parametrize("name", [case["file"] for case in CASES])
def test_saving_and_pickling_keep_every_byte(name):
    pickle.loads(pickle.dumps(texkit.open(TESTDATA / name))).save(name)
    assert Path(name).read_bytes() == (TESTDATA / name).read_bytes()


def test_a_notebook_gets_a_picture():
    shown = rgba(io.BytesIO(texkit.open(TESTDATA / "pillow-dxt5.dds")._repr_png_()))
    assert distance(shown, rgba(TESTDATA / "pillow-dxt5.dds")) <= 1


def test_a_loss_is_a_warning_at_the_callers_line():
    with pytest.warns(texkit.TextureWarning) as caught:
        texkit.create(noise(2, 8, 8, 4), "3dst", as_="layers", allow_loss=True)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("count", [0, 1, 3])
def test_threads_that_share_a_texture_lose_no_edit(count):
    pixels = noise(8, 16, 16, 4)
    texture = texkit.create(np.zeros_like(pixels), "dds", as_="layers", format="rgba8", mips="none")
    texkit.set_threads(count)
    try:
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda layer: texture.replace(pixels[layer], layer=layer), range(8)))
    finally:
        texkit.set_threads(0)
    assert texture.to_bytes().endswith(pixels.tobytes())


def test_another_thread_runs_during_a_call():
    pixels = noise(256, 256, 4)
    texkit.encode_blocks(pixels[:4], "bc7")
    calls = []

    def encode():
        for _ in range(20):
            calls.append(texkit.encode_blocks(pixels, "bc7", quality="fast"))

    # With this interval a thread loses the GIL only by releasing it, so `start` returns at the first release.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        worker = threading.Thread(target=encode)
        worker.start()
        done_at_first_release = len(calls)
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert done_at_first_release < len(calls) == 20


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_child_works():
    pixels = noise(256, 256, 4)
    blocks = texkit.encode_blocks(pixels, "bc1")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(texkit.encode_blocks, (pixels, "bc1")).get(timeout=60) == blocks
