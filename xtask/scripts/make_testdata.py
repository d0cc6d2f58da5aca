"""Makes the files of testdata/ that are missing. Files that exist are never rewritten.

Usage: make_testdata.py TEXKIT TESTDATA
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import py3dst
from PIL import Image
from sourcepp import vtfpp
from srctools import vtf as srcvtf

TEXKIT, FOLDER = sys.argv[1], Path(sys.argv[2])
Expectation = dict[str, int | str]
cases: list[dict[str, object]] = []


def art(width: int, height: int, seed: int = 0, alpha: bool = True) -> Image.Image:
    picture = Image.new("RGBA", (width, height))
    picture.putdata([
        (x * 255 // width, y * 255 // height, seed * 40 % 256, 255 - 17 * (x // 4) if alpha else 255)
        for y in range(height)
        for x in range(width)
    ])
    return picture


def case(name: str, source: str, write: Callable[[Path], object], read: Callable[[Path], Image.Image],
         tolerance: int = 0, **index: int) -> None:
    """`read` gives the surface at `index`, without the help of texkit."""
    path, png = FOLDER / name, FOLDER / "expected" / f"{name}.png"
    if not path.exists():
        write(path)
    if not png.exists():
        read(path).convert("RGBA").save(png, optimize=True)
    info = json.loads(subprocess.check_output([TEXKIT, "info", "--json", path]))
    keys = ("width", "height", "depth", "layers", "faces", "mips")
    expect: Expectation = {**index, "png": f"expected/{png.name}", "tolerance": tolerance}
    shapes = [{key: texture[key] for key in keys} for texture in info["textures"]]
    cases.append({"file": name, "source": source, "textures": shapes, "expect": [expect]})


def by_sourcepp(name: str, pixel_format: str, version: int, level: int = 0) -> None:
    options = vtfpp.VTF.CreationOptions()
    options.version, options.compression_level = version, level
    options.output_format = getattr(vtfpp.ImageFormat, pixel_format)
    case(name, "sourcepp",
         lambda path: vtfpp.VTF.create_and_bake(art(16, 8).tobytes(), vtfpp.ImageFormat.RGBA8888, 16, 8, path, options),
         lambda path: Image.frombytes("RGBA", (8, 4), vtfpp.VTF(path).get_image_data_as_rgba8888(1)), 1, mip=1)


def by_srctools(name: str) -> None:
    def write(path: Path) -> None:
        texture = srcvtf.VTF(8, 8, (7, 2), frames=2, fmt=srcvtf.ImageFormats.BGR888)
        for frame in range(2):
            texture.get(frame=frame).copy_from(art(8, 8, frame).tobytes())
        with path.open("wb") as file:
            texture.save(file)

    case(name, "srctools", write, lambda _: art(8, 8, 1, alpha=False), layer=1)


def by_py3dst(name: str, pixel_format: str) -> None:
    case(name, "py3dst", lambda path: py3dst.Texture3dst().fromImage(art(12, 8), pixel_format).export(path),
         lambda path: py3dst.Texture3dst().open(path).toImage(), 1)


def by_pillow(name: str, mode: str, **options: str) -> None:
    case(name, "Pillow", lambda path: art(12, 8).convert(mode).save(path, **options), Image.open, 1)


def by_texkit(name: str, options: str = "", parts: str = "layers", count: int = 1, size: tuple[int, int] = (8, 8),
              alpha: bool = True, tolerance: int = 0, **index: int) -> None:
    """The expected picture is the last one that went in."""

    def write(path: Path) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            pictures = [Path(scratch, f"{seed}.png") for seed in range(count)]
            for seed, picture in enumerate(pictures):
                art(*size, seed, alpha).save(picture)
            subprocess.check_call([TEXKIT, "create", *pictures, "--as", parts, "-o", path, *options.split()])

    case(name, "texkit", write, lambda _: art(*size, count - 1, alpha), tolerance, **index)


def textures() -> None:
    by_sourcepp("sourcepp-dxt5.vtf", "DXT5", 4)
    by_sourcepp("sourcepp-zstd.vtf", "BGRA8888", 6, level=3)
    by_srctools("srctools-frames.vtf")
    by_py3dst("py3dst-rgba8.3dst", "rgba8")
    by_py3dst("py3dst-rgb565.3dst", "rgb565")
    by_pillow("pillow-dxt5.dds", "RGBA", pixel_format="DXT5")
    by_pillow("pillow-grey.dds", "LA")
    by_texkit("sphere-map.vtf", "-f bgra8 --vtf-lod 4x4 --vtf-key-values a", "cube", 6, (4, 4), face=5)
    by_texkit("deflate.vtf", "-f rgba16f --vtf-compression deflate", "volume", 3, (4, 2), tolerance=1, slice=2)
    by_texkit("mips.3dst", "-f rgba4 --mips all", size=(16, 16), tolerance=8)
    by_texkit("palettes.gxt", "-f p8 --gxt-type swizzled", "textures", 2, texture=1)
    by_texkit("faces.gxt", "-f rgba8", "cube", 6, (4, 4), face=5)
    by_texkit("linear.gxt", "-f rgb8", size=(5, 3), alpha=False)
    by_texkit("png.stex", "--mips all")
    by_texkit("raw.stex", "--stex-payload raw --mips all", size=(6, 5))
    by_texkit("layers.texarr", count=2, layer=1)
    by_texkit("webp.ctex", "--stex-payload webp")
    by_texkit("slices.ctex3d", "--stex-payload raw --mips all", "volume", 3, (4, 4), slice=2)
    by_texkit("flat.tfss", size=(7, 5))
    by_texkit("layers-mips.tfss", "--mips all --tfss-flags 0x80", count=3, size=(7, 5), alpha=False, layer=2)
    by_texkit("cube-array.tfss", "--tfss-level 0 --mips 2", "cube", 12, (2, 2), layer=1, face=5)
    by_texkit("volume.tfss", "-f rgba16 --mips all --tfss-level 19", "volume", 5, (4, 4), slice=4)
    by_texkit("blocks.tfss", "-f bc7 --mips all", size=(6, 60), tolerance=12)
    by_texkit("array.dds", "--srgb --mips all", count=2, size=(5, 4), layer=1)
    by_texkit("zstd-cube.ktx2", "--ktx2-compression zstd --mips all", "cube", 6, (4, 4), face=5)
    by_texkit("plain.ktx2", "-f rgb8 --mips all", size=(5, 3), alpha=False)


def pictures(folder: Path) -> None:
    """Each is 16x8 and white, with a red left half whose top quarter is transparent where the kind allows."""

    def save(picture: Image.Image, name: str, **options: object) -> None:
        if not (folder / name).exists():
            picture.save(folder / name, None, **options)

    indexed = Image.new("P", (16, 8))
    indexed.putpalette([255, 255, 255, 255, 0, 0, 0, 255, 0])
    indexed.paste(1, (0, 0, 8, 8))
    opaque = indexed.convert("RGB")
    indexed.paste(2, (0, 0, 8, 2))
    keyed = indexed.convert("RGB")
    indexed.info["transparency"] = 2
    rgba = indexed.copy().convert("RGBA")
    rotation = Image.Exif()
    rotation[0x0112] = 6

    save(rgba, "rgba.png")
    save(keyed, "keyed.png", transparency=(0, 255, 0))
    save(indexed, "indexed4.png", bits=4)
    save(indexed, "still.gif")
    save(rgba, "rle.tga", rle=True)
    save(rgba, "top-down.tga", orientation=1)
    save(rgba, "rgba.tiff", compression="tiff_lzw")
    save(rgba, "lossless.webp", lossless=True)
    save(opaque, "rgb.bmp")
    save(opaque.rotate(90, expand=True), "rotated.jpg", exif=rotation, quality=98, subsampling=0)
    save(Image.frombytes("I;16", (2, 1), (1000).to_bytes(2, "little") + (1001).to_bytes(2, "little")), "grey16.png")

    save(opaque.quantize(2), "indexed.tiff", compression="tiff_lzw")
    save(opaque.convert("YCbCr"), "ycbcr.tiff")
    save(opaque, "big.tiff", big_tiff=True)
    save(Image.new("F", (1, 1), 2.5), "grey-float.tiff")
    save(Image.new("LA", (1, 1), (255, 51)), "grey-alpha.tiff")

    # Pillow writes neither of these kinds, so one field is changed in what it does write.
    def save_patched(picture: Image.Image, name: str, old: bytes, new: bytes) -> None:
        if not (folder / name).exists():
            save(picture, name)
            (folder / name).write_bytes((folder / name).read_bytes().replace(old, new, 1))

    extra_samples = bytes.fromhex("5201 0300 01000000")
    save_patched(rgba, "premultiplied.tiff", extra_samples + b"\2", extra_samples + b"\1")
    save_patched(Image.new("RGBA", (1, 1), (51, 0, 0, 51)), "half-premultiplied.tiff", extra_samples + b"\2", extra_samples + b"\1")
    padded = opaque.copy()
    padded.putalpha(0)
    save_patched(padded, "padded.tga", bytes([32, 8]), bytes([32, 0]))

    frames = [Image.new("RGB", (16, 8), "white") for _ in range(3)]
    for x, frame in enumerate(frames):
        frame.putpixel((x, 0), (255, 0, 0))
    for name in ("frames.gif", "frames.png", "frames.webp"):
        save(frames[0], name, save_all=True, append_images=frames[1:], lossless=True)


for subfolder in ("expected", "pictures"):
    (FOLDER / subfolder).mkdir(parents=True, exist_ok=True)
textures()
pictures(FOLDER / "pictures")
(FOLDER / "cases.jsonl").write_text("".join(json.dumps(entry) + "\n" for entry in cases))
