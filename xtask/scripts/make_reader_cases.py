"""Makes testdata/readers: pictures and Basis Universal textures that other programs wrote, with what they must give.

Usage: make_reader_cases.py BASISU FOLDER

It needs numpy, Pillow, tifffile, imagecodecs and OpenEXR, ImageMagick's `convert`, and Binomial's `basisu` 1.16.
"""

import json
import struct
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

import Imath
import numpy as np
import OpenEXR
import tifffile
from PIL import Image, ImageOps

BASISU, FOLDER = str(Path(sys.argv[1]).resolve()), Path(sys.argv[2]).resolve()
WIDTH, HEIGHT = 20, 18
Y, X = np.mgrid[:HEIGHT, :WIDTH]
ART = np.dstack([X * 12, Y * 14, 200 - X * 3 - Y * 4, 255 - X * 6]).astype(np.uint8)
RGB, RED, ALPHA = ART[..., :3], ART[..., 0], ART[..., 3]
cases: list[dict[str, object]] = []


def case(name: str, writer: str, pixels: np.ndarray, tolerance: int = 0, layers: int = 1, mips: int = 1) -> None:
    """Lists a file whose last layer must give `pixels`."""
    Image.fromarray(pixels.astype(np.uint8)).save(FOLDER / "expected" / f"{name}.png")
    shape = {"width": pixels.shape[1], "height": pixels.shape[0], "depth": 1, "layers": layers, "faces": 1, "mips": mips}
    expect = {"layer": layers - 1, "png": f"expected/{name}.png", "tolerance": tolerance}
    cases.append({"file": name, "source": writer, "textures": [shape], "expect": [expect]})


def tiffs() -> None:
    def tiff(name: str, samples: np.ndarray, expected: np.ndarray, tolerance: int = 0, **options: object) -> None:
        planes = np.moveaxis(samples, 2, 0) if options.get("planarconfig") == "separate" else samples
        tifffile.imwrite(FOLDER / f"{name}.tif", planes, **{"photometric": "rgb", "compression": "zlib", **options})
        case(f"{name}.tif", "tifffile", expected, tolerance)

    deep = ART.astype(np.uint16) * 257
    tiff("planar-tiles", deep, ART, planarconfig="separate", tile=(16, 16), byteorder=">", extrasamples=[2])
    tiff("unspecified-extra", ART, ART, extrasamples=[0], rowsperstrip=5, predictor=True)
    tiff("constant-extra", np.dstack([RGB, RED * 0]), RGB, extrasamples=[0])
    tiff("two-extras", np.dstack([ART, RED]), ART, extrasamples=[2, 0])
    premultiplied = np.dstack([RGB / 255 * ALPHA[..., None], ALPHA]) / 255
    tiff("planar-premultiplied", premultiplied.astype(np.float16), ART, 1, planarconfig="separate", extrasamples=[1])
    tiff("white-is-zero", np.dstack([255 - RED, ALPHA]), np.dstack([RED, ALPHA]), photometric="miniswhite", extrasamples=[2])
    tiff("grey4", RED >> 4, (RED >> 4) * 17, photometric="minisblack", bitspersample=4, compression=None)
    inks = np.dstack([255 - RGB, ART[..., 1] // 2])
    mixed = np.array(Image.frombytes("CMYK", (WIDTH, HEIGHT), inks.tobytes()).convert("RGB"))
    tiff("planar-cmyk", inks, mixed, 1, photometric="separated", planarconfig="separate")
    for orientation in range(2, 9):
        name = f"orientation{orientation}.tif"
        tifffile.imwrite(FOLDER / name, RGB[:2, :3], photometric="rgb", compression="zlib", extratags=[(274, "H", 1, orientation)])
        case(name, "tifffile; turned by Pillow", np.array(ImageOps.exif_transpose(Image.open(FOLDER / name))))
    Image.fromarray(RGB).quantize(16).convert("PA").save(FOLDER / "palette-alpha.tif")
    case("palette-alpha.tif", "Pillow", np.array(Image.fromarray(RGB).quantize(16).convert("RGBA")))
    Image.fromarray(RED > 99).save(FOLDER / "fax.tif", compression="group4")
    case("fax.tif", "Pillow", (RED > 99) * 255)
    Image.fromarray(RGB).convert("YCbCr").save(FOLDER / "jpeg.tif", compression="jpeg", quality=98)
    case("jpeg.tif", "Pillow", np.array(Image.open(FOLDER / "jpeg.tif").convert("RGB")), 4)


def magick(path: Path) -> np.ndarray:
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["convert", f"{path}[0]", f"png32:{scratch}/out.png"], check=True)
        return np.array(Image.open(f"{scratch}/out.png"))


def psds(scratch: Path) -> None:
    Image.fromarray(ART).save(scratch / "art.png")
    for name, options in [
        ("plain.psd", "-alpha off -compress none -type TrueColor"),
        ("packed16.psd", "-alpha off -compress rle -depth 16 -type TrueColor"),
        ("grey.psd", "-alpha off -colorspace Gray -compress rle"),
        ("indexed.psd", "-alpha off -colors 16 -type Palette"),
        ("large.psb", "-alpha off -compress rle -type TrueColor"),
    ]:
        subprocess.run(["convert", scratch / "art.png", *options.split(), FOLDER / name], check=True)
        # ImageMagick does not read its own indexed file.
        pixels = np.array(Image.open(FOLDER / name).convert("RGB")) if "indexed" in name else magick(FOLDER / name)
        case(name, "ImageMagick", pixels, 1)

    def composite(name: str, samples: np.ndarray, layers: bytes) -> None:
        header = struct.pack(">4sH6xHIIHHIII", b"8BPS", 1, 4, HEIGHT, WIDTH, 8, 3, 0, 0, len(layers))
        (FOLDER / name).write_bytes(header + layers + b"\0\0" + np.moveaxis(samples, 2, 0).astype(np.uint8).tobytes())

    composite("saved-channel.psd", ART, b"")
    case("saved-channel.psd", "this script; read by Pillow", np.array(Image.open(FOLDER / "saved-channel.psd")))
    share = ALPHA[..., None] / 255
    composite("transparent.psd", np.dstack([np.rint(RGB * share + 255 * (1 - share)), ALPHA]), struct.pack(">Ih2xI", 4, -1, 0))
    case("transparent.psd", "this script", ART, 1)


def exrs() -> None:
    half = Imath.PixelType(Imath.PixelType.HALF)

    def exr(name: str, compression: str, planes: dict[str, np.ndarray]) -> None:
        header = OpenEXR.Header(WIDTH, HEIGHT)
        header["compression"] = Imath.Compression(getattr(Imath.Compression, f"{compression}_COMPRESSION"))
        header["channels"] = {key: Imath.Channel(half, *[WIDTH // plane.shape[1]] * 2) for key, plane in planes.items()}
        file = OpenEXR.OutputFile(str(FOLDER / name), header)
        file.writePixels({key: plane.astype(np.float16).tobytes() for key, plane in planes.items()})
        file.close()

    exr("grey-alpha.exr", "ZIP", {"Y": RED / 255, "A": ALPHA / 255})
    case("grey-alpha.exr", "OpenEXR", np.dstack([RED, ALPHA]), 1)
    # The chroma changes linearly up to its last sample, so subsampling loses none of it.
    light, red, blue = 0.3 + Y / 100, np.minimum(X, WIDTH - 2) / 30 - 0.2, 0.3 - np.minimum(Y, HEIGHT - 2) / 30
    green = (1 - (red + 1) * 0.2126 - (blue + 1) * 0.0722) / 0.7152
    for compression in ["PIZ", "ZIP", "RLE"]:
        name = f"chroma-{compression.lower()}.exr"
        exr(name, compression, {"Y": light, "RY": red[::2, ::2], "BY": blue[::2, ::2]})
        case(name, "OpenEXR", np.rint(np.dstack([red + 1, green, blue + 1]) * light[..., None] * 255), 1)


def laid_out_here() -> None:
    """Files that no tool at hand writes, from their specifications."""
    bgra = ART[::-1, :, [2, 1, 0, 3]]

    def tga(name: str, pixels: np.ndarray, depth: int, alpha_bits: int, attributes: int | None = None) -> None:
        body = struct.pack("<2xB9xHHBB", 2, WIDTH, HEIGHT, depth, alpha_bits) + pixels.tobytes()
        if attributes is not None:
            body += struct.pack("<H492xBII", 495, attributes, len(body), 0) + b"TRUEVISION-XFILE.\0"
        (FOLDER / name).write_bytes(body)

    tga("counted-alpha.tga", bgra[..., :3], 24, 8)
    case("counted-alpha.tga", "this script", RGB)
    tga("undeclared.tga", bgra, 32, 0)
    case("undeclared.tga", "this script", ART)
    tga("no-alpha.tga", bgra, 32, 8, 0)
    case("no-alpha.tga", "this script", RGB)
    five = bgra.astype("<u2") >> 3
    tga("one-bit.tga", five[..., 0] | five[..., 1] << 5 | five[..., 2] << 10 | (five[..., 3] > 24).astype("<u2") << 15, 16, 1)
    case("one-bit.tga", "this script", np.dstack([np.rint((RGB >> 3) / 31 * 255), (ALPHA >> 3 > 24) * 255]), 1)
    (FOLDER / "undeclared.bmp").write_bytes(struct.pack("<2s8xIIiiHH24x", b"BM", 54, 40, WIDTH, HEIGHT, 1, 32) + bgra.tobytes())
    case("undeclared.bmp", "this script", ART)

    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    def rows(pixels: np.ndarray) -> bytes:
        return zlib.compress(b"".join(b"\0" + (row.astype(np.uint16) * 257).astype(">u2").tobytes() for row in pixels))

    patch, shown = ART[10:14, 12:18], Image.fromarray(ART)
    shown.alpha_composite(Image.fromarray(patch), (2, 1))
    (FOLDER / "deep-frames-no-end.png").write_bytes(
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBB3x", WIDTH, HEIGHT, 16, 6))
        + chunk(b"acTL", struct.pack(">II", 2, 0))
        + chunk(b"fcTL", struct.pack(">5I2H2B", 0, WIDTH, HEIGHT, 0, 0, 1, 10, 0, 0))
        + chunk(b"IDAT", rows(ART))
        + chunk(b"fcTL", struct.pack(">5I2H2B", 1, 6, 4, 2, 1, 1, 10, 0, 1))
        + chunk(b"fdAT", struct.pack(">I", 2) + rows(patch))
    )
    case("deep-frames-no-end.png", "this script; blended by Pillow", np.array(shown), 1, layers=2)

    exif = Image.Exif()
    exif[274] = 6
    Image.fromarray(RGB).save(FOLDER / "exif-prefix.webp", lossless=True, exif=b"Exif\0\0" + exif.tobytes())
    case("exif-prefix.webp", "Pillow", np.rot90(RGB, -1))


def basis(scratch: Path) -> None:
    Image.fromarray(ART).save(scratch / "art.png")
    for name, options in [("etc1s.ktx2", "-ktx2"), ("uastc.ktx2", "-ktx2 -uastc"), ("etc1s.basis", ""), ("uastc.basis", "-uastc")]:
        for arguments in [f"art.png -mipmap -output_file {name} {options}", f"-unpack {name} -no_ktx"]:
            subprocess.run([BASISU, *arguments.split()], cwd=scratch, check=True, capture_output=True)
        stem, extension = name.split(".")
        data = (scratch / name).read_bytes()
        if extension == "basis":
            parts = [next(scratch.glob(f"{stem}_unpacked_{part}_RGBA32_0_0000.png")) for part in ["rgb", "a"]]
            pixels = np.dstack([np.asarray(Image.open(part).convert(mode)) for part, mode in zip(parts, ["RGB", "L"])])
            # The two containers hold the same blocks.
            case(f"{stem}.ktx2", "basisu", pixels, mips=5)
            wrapped = data if stem == "etc1s" else (scratch / "uastc.ktx2").read_bytes()
            channel_use = 2 if stem == "etc1s" else 2 | 1 << 31
            header = struct.pack("<4s8I", b"GST2", 1, WIDTH, HEIGHT, 1 << 23, 0xFFFFFFFF, 0, 0, 0)
            record = struct.pack("<IHHIIII", 3, WIDTH, HEIGHT, 4, 5, len(wrapped) + 4, channel_use)
            (FOLDER / f"godot-{stem}.ctex").write_bytes(header + record + wrapped)
            case(f"godot-{stem}.ctex", "basisu, in a header from this script", pixels, mips=5)
        else:
            (FOLDER / name).write_bytes(data)


(FOLDER / "expected").mkdir(parents=True, exist_ok=True)
with tempfile.TemporaryDirectory() as folder:
    tiffs()
    psds(Path(folder))
    exrs()
    laid_out_here()
    basis(Path(folder))
(FOLDER / "cases.jsonl").write_text("".join(json.dumps(listed) + "\n" for listed in cases))
