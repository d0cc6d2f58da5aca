"""Has other implementations read what texkit writes, and compares their pixels with texkit's own.

Usage: oracles.py TEXKIT [GODOT_LOAD]
"""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

import numpy as np
import py3dst
import texture2ddecoder
from PIL import Image
from sourcepp import vtfpp
from srctools import vtf as srcvtf

TEXKIT = sys.argv[1]
GODOT_LOAD = sys.argv[2] if len(sys.argv) > 2 else None
SCRATCH = tempfile.TemporaryDirectory()
FOLDER = Path(SCRATCH.name)
SOURCEPP_SIDES = ["rt", "lf", "bk", "ft", "up", "dn"]


@dataclass(frozen=True)
class Index:
    mip: int = 0
    layer: int = 0
    face: int = 0
    slice: int = 0


Reader = Callable[[Path, Index], Image.Image]


@dataclass
class Case:
    """One file to write, and how far the other reader may be from ours, in which channels."""

    extension: str
    options: str = ""
    parts: str = "layers"
    count: int = 1
    index: Index = field(default_factory=Index)
    channels: str = "RGBA"
    tolerance: int = 1
    size: tuple[int, int] = (32, 16)


def texkit(*args: object) -> str:
    return subprocess.run([TEXKIT, *map(str, args), "-q"], check=True, capture_output=True, text=True).stdout


def writable(container: str) -> list[str]:
    rows = map(json.loads, texkit("formats", container, "--json").splitlines())
    return [row["name"] for row in rows if row["write"]]


def art(size: tuple[int, int], seed: int) -> Path:
    x, y = np.meshgrid(np.linspace(0, 1, size[0]), np.linspace(0, 1, size[1]))
    planes = [x, (y + seed / 7) % 1, np.sin(9 * x * y) ** 2, np.clip(1.6 - 1.5 * x, 0, 1)]
    path = FOLDER / f"art{seed}.png"
    Image.fromarray((np.dstack(planes) * 255).astype(np.uint8)).save(path)
    return path


def difference(case: Case, read: Reader) -> int:
    path, ours = FOLDER / f"made.{case.extension}", FOLDER / "ours.png"
    pictures = [art(case.size, seed) for seed in range(case.count)]
    texkit("create", *pictures, "--as", case.parts, "-o", path, "--force", *case.options.split())
    chosen = [word for name, number in vars(case.index).items() for word in (f"--{name}", number)]
    texkit("convert", path, "-o", ours, "--force", "--raw", *chosen)
    mine: Image.Image = Image.open(ours)
    theirs = read(path, case.index).convert("RGBA")
    if mine.mode == "I;16":
        mine = Image.fromarray((np.asarray(mine) >> 8).astype(np.uint8))
    channels = ["RGBA".index(name) for name in case.channels]
    return int(np.abs(np.asarray(mine.convert("RGBA"), int) - np.asarray(theirs, int))[..., channels].max())


def by_sourcepp(path: Path, index: Index) -> Image.Image:
    vtf = vtfpp.VTF(path)
    pixels = vtf.get_image_data_as_rgba8888(index.mip, index.layer, index.face, index.slice)
    return Image.frombytes("RGBA", (vtf.width_for_mip(index.mip), vtf.height_for_mip(index.mip)), pixels)


def by_srctools(path: Path, index: Index) -> Image.Image:
    with path.open("rb") as file:
        vtf = srcvtf.VTF.read(file)
        side = srcvtf.CubeSide(index.face) if srcvtf.VTFFlags.ENVMAP in vtf.flags else None
        return cast(Image.Image, vtf.get(frame=index.layer, depth=index.slice, side=side, mipmap=index.mip).to_PIL())


def by_py3dst(path: Path, _: Index) -> Image.Image:
    return cast(Image.Image, py3dst.Texture3dst().open(path).toImage())


def by_pillow(path: Path, _: Index) -> Image.Image:
    return Image.open(path)


def by_godot(path: Path, index: Index) -> Image.Image:
    assert GODOT_LOAD, "Godot has cases only where its program was given"
    out = FOLDER / "godot.png"
    options = ["--mip", index.mip] if index.mip else ["--layer", index.layer + index.slice] if path.suffix != ".stex" else []
    subprocess.run([GODOT_LOAD, *map(str, options), path, out], check=True, capture_output=True)
    return Image.open(out)


def by_block_decoder(name: str, *extra: object) -> Reader:
    """Reads the one level of a KTX2 file."""

    def read(path: Path, _: Index) -> Image.Image:
        data = path.read_bytes()
        width, height, start = (int.from_bytes(data[at:at + 4], "little") for at in (20, 24, 80))
        pixels = getattr(texture2ddecoder, f"decode_{name}")(data[start:], width, height, *extra)
        return Image.frombytes("RGBA", (width, height), pixels, "raw", "BGRA")

    return read


def vtf_shapes(latest: int) -> Iterator[Case]:
    for minor in range(latest + 1):
        options = f"--vtf-version 7.{minor} -f bgra8"
        yield Case("vtf", options, count=3, index=Index(mip=2, layer=2))
        if minor > 0:
            yield Case("vtf", options, "cube", 6, Index(mip=1, face=4), size=(8, 8))
    yield Case("vtf")
    yield Case("vtf", size=(30, 7), index=Index(mip=1))
    yield Case("vtf", "--vtf-lod 8x8 --vtf-crc 1 --vtf-game-flags 2 --vtf-key-values a --vtf-no-thumbnail")


def cases() -> Iterator[tuple[str, Reader, Case]]:
    # Each reader has its own idea of the channels that a format lacks; docs/formats/vtf.md lists the other departures.
    channels = {"A8": "A", "ATI1N": "R", "R8": "R", "R16F": "R", "R32F": "R", "UVLX8888": "RGB",
                "BGRX5551": "RGB", "BGR888_BLUESCREEN": "RGA", "RGB888_BLUESCREEN": "RGA"}
    for name in set(writable("vtf")) - {"ATI2N"}:
        yield "sourcepp", by_sourcepp, Case("vtf", f"-f {name}", index=Index(mip=1), channels=channels.get(name, "RGBA"))
    for case in vtf_shapes(6):
        yield "sourcepp", by_sourcepp, case
    for method in ("deflate", "zstd"):
        yield "sourcepp", by_sourcepp, Case("vtf", f"--vtf-compression {method}", count=2, index=Index(mip=1, layer=1))
    yield "sourcepp", by_sourcepp, Case("vtf", "-f bgra8", "volume", 4, Index(mip=1, slice=1))

    for name in ("RGBA8888 ABGR8888 RGB888 BGR888 RGB565 I8 IA88 A8 RGB888_BLUESCREEN BGR888_BLUESCREEN BGRA8888 DXT3 DXT5 "
                 "BGRX8888 BGR565 BGRX5551 BGRA4444 BGRA5551 UV88 UVWQ8888 ATI2N").split():
        yield "srctools", by_srctools, Case("vtf", f"-f {name}", index=Index(mip=1))
    yield "srctools", by_srctools, Case("vtf", "-f DXT1", channels="RGB")
    for case in vtf_shapes(5):
        yield "srctools", by_srctools, case

    for name in ("RGBA8", "RGB8", "RGBA5551", "RGB565", "RGBA4", "LA8", "LA4"):
        yield "py3dst", by_py3dst, Case("3dst", f"-f {name}")
    yield "py3dst", by_py3dst, Case("3dst", size=(13, 21))
    yield "py3dst", by_py3dst, Case("3dst", "--mips all")

    for name in "rgba8 bgra8 R8G8B8 l8 la8 rgb565 bc1 bc2 bc3 bc5 bc7".split():
        yield "Pillow", by_pillow, Case("dds", f"-f {name} --mips all")
    yield "Pillow", by_pillow, Case("dds", "-f bc4", channels="R")
    yield "Pillow", by_pillow, Case("dds", "-f bc7 --srgb", size=(13, 21))

    for name, decoder, compared in [
        ("bc1", by_block_decoder("bc1"), "RGB"), ("bc3", by_block_decoder("bc3"), "RGBA"),
        ("bc4", by_block_decoder("bc4"), "R"), ("bc5", by_block_decoder("bc5"), "RG"),
        ("bc6h", by_block_decoder("bc6"), "RGB"), ("bc7", by_block_decoder("bc7"), "RGBA"),
        ("etc2", by_block_decoder("etc2"), "RGB"), ("etc2a1", by_block_decoder("etc2a1"), "A"),
        ("etc2a8", by_block_decoder("etc2a8"), "RGBA"), ("eac-r", by_block_decoder("eacr"), "R"),
        ("eac-rg", by_block_decoder("eacrg"), "RG"), ("astc", by_block_decoder("astc", 4, 4), "RGBA"),
        ("pvrtc", by_block_decoder("pvrtc", False), "RGBA"),
        ("PVRTC1_2BPP_UNORM_BLOCK_IMG", by_block_decoder("pvrtc", True), "RGBA"),
    ]:
        yield "texture2ddecoder", decoder, Case("ktx2", f"-f {name}", channels=compared, size=(32, 32))

    if GODOT_LOAD:
        # Godot's own PVRTC decoder clamps at the edges where the hardware wraps, so it is no judge of that.
        for name in writable("stex"):
            if not name.startswith("PVRTC"):
                yield "Godot", by_godot, Case("stex", f"-f {name} --stex-payload raw --mips all", index=Index(mip=1))
        for payload in ("png", "webp", "raw"):
            yield "Godot", by_godot, Case("stex", f"--stex-payload {payload} --mips all", index=Index(mip=4), size=(30, 7))
        yield "Godot", by_godot, Case("stex", size=(1, 1))
        yield "Godot", by_godot, Case("texarr", count=3, index=Index(layer=2))
        yield "Godot", by_godot, Case("tex3d", "", "volume", 3, Index(slice=2))


def misplaced_faces() -> Iterator[str]:
    """Names each face of a panorama's cube or skybox that is not where sourcepp puts it, or not turned its way."""
    turn, height = np.meshgrid(np.linspace(0, 2 * np.pi, 256), np.linspace(0, np.pi, 128))

    def of_directions(turn: np.ndarray) -> Image.Image:
        """Each channel is one axis of the direction, so every turn or mirror of a face changes its colours."""
        planes = [np.sin(height) * np.cos(turn), np.sin(height) * np.sin(turn), np.cos(height)]
        return Image.fromarray((np.dstack(planes) * 127 + 128).astype(np.uint8)).convert("RGBA")

    of_directions(turn).save(FOLDER / "panorama.png")
    # sourcepp's cube has X and Y exchanged against Valve's SDK, so it gets a panorama with the two exchanged too.
    for_sourcepp = {"cube": of_directions(2.5 * np.pi - turn), "skybox": of_directions(turn)}
    faces_of: dict[str, list[list[object]]] = {
        "cube": [[FOLDER / "sky.vtf", "--face", face] for face in range(6)],
        "skybox": [[FOLDER / f"sky{side}.vtf"] for side in SOURCEPP_SIDES],
    }
    for parts, faces in faces_of.items():
        panorama = for_sourcepp[parts]
        texkit("create", FOLDER / "panorama.png", "--as", parts, "-o", FOLDER / "sky.vtf", "-f", "bgr8")
        theirs = vtfpp.ImageConversion.convert_hdri_to_cubemap(
            panorama.tobytes(), vtfpp.ImageFormat.RGBA8888, *panorama.size, resolution=64, skybox=parts == "skybox")
        for face, expected in zip(faces, theirs):
            texkit("convert", *face, "-o", FOLDER / "face.png", "--force")
            ours = np.asarray(Image.open(FOLDER / "face.png").convert("RGBA")).ravel().astype(int)
            if np.abs(ours - np.frombuffer(expected, np.uint8)).mean() > 4:
                yield f"{parts} {face}"


def main() -> int:
    passed: Counter[str] = Counter()
    failures = 0
    for name, read, case in cases():
        try:
            off = difference(case, read)
            fault = f"off by {off}" if off > case.tolerance else None
        except Exception as error:  # noqa: BLE001 - Whatever another implementation raises is its verdict.
            fault = getattr(error, "stderr", None) or repr(error)
        if fault:
            print(f"FAIL {name}: {case}: {fault}")
            failures += 1
        else:
            passed[name] += 1
    misplaced = list(misplaced_faces())
    failures += len(misplaced)
    print(f"FAIL sourcepp turns these faces otherwise: {misplaced}" if misplaced else "sourcepp turns a cube and a skybox alike")
    for name, count in passed.items():
        print(f"{name} sees the same pixels in {count} files")
    if not GODOT_LOAD:
        print("Godot was not asked; pass --godot-load")
    return min(failures, 1)


sys.exit(main())
