"""Measures palettes against libimagequant, and PNG output against Pillow and oxipng, as Markdown tables.

Usage: bench_pictures.py TEXKIT [PICTURES]

Both sides read the same TGA file and write their result, on one thread, and are timed in CPU time.
Neither time includes starting up: the rivals run inside Python, which has already started, and the
time of `texkit --version` is taken off texkit's.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

RUNS = 5
WORDS = """A texture is a picture that a game wraps around a model. Most are stored in blocks of 4x4 pixels,
which the graphics card decodes as it draws, and come with a chain of smaller levels for distant
surfaces. Fonts, icons and maps of tiles are often kept whole: blocks would blur their sharp edges.""".split()


def text_page(width: int, height: int) -> Image.Image:
    """Smoothed words in a few sizes and colours, beside a tinted margin."""
    rng, page = np.random.default_rng(1), Image.new("RGB", (width, height), "white")
    draw = ImageDraw.Draw(page)
    draw.rectangle((0, 0, width // 6, height), fill="#e8eef4")
    for line, top in enumerate(range(8, height, 22)):
        font, ink = (
            ImageFont.load_default(13 + line % 3 * 2),
            ["#202020", "#202020", "#1a4fb4", "#a02020"][line % 4],
        )
        draw.text(
            (12, top),
            " ".join(rng.choice(WORDS, rng.integers(width // 90, width // 40))),
            ink,
            font,
        )
    return page


def plain_text(side: int, mode: str, ink: str, paper: str, is_smoothed: bool) -> Image.Image:
    """Full lines in one size and one colour."""
    rng, page = np.random.default_rng(3), Image.new(mode, (side, side), paper)
    draw, font = ImageDraw.Draw(page), ImageFont.load_default(16)
    draw.fontmode = "L" if is_smoothed else "1"
    for top in range(0, side, 20):
        draw.text((4, top), " ".join(rng.choice(WORDS, side // 40)), ink, font)
    return page


def font_atlas(side: int) -> Image.Image:
    """White letters of growing size, whose shapes are in alpha."""
    coverage, top, size = Image.new("L", (side, side)), 0, 14
    letters = "".join(map(chr, range(33, 127))) * 3
    while top < side:
        ImageDraw.Draw(coverage).text(
            (0, top), letters[top % 94 :], 255, ImageFont.load_default(size)
        )
        top, size = top + size + 4, size + 2
    return Image.merge("RGBA", [Image.new("L", coverage.size, 255)] * 3 + [coverage])


def pixel_art(width: int, height: int, zoom: int) -> Image.Image:
    """A map of twelve dithered tiles in 24 colours."""
    rng = np.random.default_rng(2)
    palette = rng.integers(0, 256, (24, 3), np.uint8)
    tiles = (
        rng.choice(4, (12, 16, 16), p=[0.6, 0.25, 0.1, 0.05])
        + rng.integers(0, 6, (12, 1, 1)) * 4
    )
    rows, columns = height // zoom // 16, width // zoom // 16
    chosen = rng.integers(0, 12, (rows, columns // 2)).repeat(2, axis=1)
    indices = tiles[chosen].transpose(0, 2, 1, 3).reshape(rows * 16, columns * 16)
    return Image.fromarray(palette[indices].repeat(zoom, axis=0).repeat(zoom, axis=1))


def repeated_tile(columns: int, rows: int) -> Image.Image:
    """One tile of 32x32 in 16 colours, again and again."""
    rng = np.random.default_rng(4)
    tile = rng.integers(0, 256, (16, 3), np.uint8)[rng.integers(0, 16, (32, 32))]
    return Image.fromarray(np.tile(tile, (rows, columns, 1)))


def icon(side: int) -> Image.Image:
    """Flat shapes with smoothed edges, on a transparent ground."""
    large = Image.new("RGBA", (2 * side, 2 * side))
    draw, unit = ImageDraw.Draw(large), side // 8
    draw.rounded_rectangle((unit, unit, 15 * unit, 15 * unit), 3 * unit, "#2f80c8")
    draw.ellipse(
        (3 * unit, 3 * unit, 13 * unit, 13 * unit), "#f4f4f4", "#203040", unit // 2
    )
    draw.regular_polygon((8 * unit, 8 * unit, 4 * unit), 5, 10, "#e0a020")
    return large.reduce(2)


def gradients(side: int) -> Image.Image:
    """A slanted ramp, a sky, a glow and a blend of four corners."""
    y, x = np.mgrid[0 : 1 : side // 2 * 1j, 0 : 1 : side // 2 * 1j][..., None]

    def mix(a: Any, b: Any, share: Any) -> Any:
        return np.array(a) * (1 - share) + np.array(b) * share

    ramp, sky = (
        mix([0] * 3, [255] * 3, 0.7 * x + 0.3 * y),
        mix([40, 90, 200], [250, 220, 190], y * y),
    )
    glow = mix(
        [255, 240, 120], [60, 10, 40], np.minimum(np.hypot(x - 0.5, y - 0.4) * 1.5, 1)
    )
    corners = mix(
        mix([200, 30, 30], [30, 180, 60], x), mix([20, 40, 220], [240, 240, 240], x), y
    )
    return Image.fromarray(
        np.vstack([np.hstack([ramp, sky]), np.hstack([glow, corners])])
        .round()
        .astype(np.uint8)
    )


def shaded(side: int, channels: Callable[[Any, Any], list[Any]]) -> Image.Image:
    """The picture whose `channels`, from 0 to 1, are functions of x and y in the same range."""
    y, x = np.mgrid[0 : 1 : side * 1j, 0 : 1 : side * 1j]
    return Image.fromarray((255 * np.dstack(channels(x, y))).round().astype(np.uint8))


def radial(x: Any, y: Any) -> list[Any]:
    radius = np.minimum(2 * np.hypot(x - 0.5, y - 0.5), 1)
    return [1 - radius, radius / 2, 0.3 + radius / 5]


def normals(x: Any, y: Any) -> list[Any]:
    """The tangent-space normals of domes with a rough face."""
    dome = np.sqrt(np.maximum(0.2 - (4 * x % 1 - 0.5) ** 2 - (4 * y % 1 - 0.5) ** 2, 0))
    height = len(x) / 6 * dome + np.random.default_rng(5).normal(0, 0.08, x.shape)
    down, across = np.gradient(height)
    length = np.sqrt(across**2 + down**2 + 1)
    return [0.5 + 0.5 * part / length for part in (-across, down, 1)]


def flat_art() -> dict[str, Image.Image]:
    return {
        "Text": text_page(1600, 900),
        "Grey text": plain_text(1024, "L", "black", "white", True),
        "Unsmoothed text": plain_text(1024, "RGB", "yellow", "navy", False),
        "Font atlas": font_atlas(1024),
        "Pixel art": pixel_art(320, 240, 1),
        "Enlarged pixel art": pixel_art(1280, 960, 4),
        "Repeated tile": repeated_tile(8, 16),
        "Small icon": icon(256),
        "Blurred icon": icon(1024).resize((512, 512), Image.Resampling.LANCZOS),
        "Icon": icon(2048),
        "Small gradients": gradients(512),
        "Gradients": gradients(1024),
        "Horizontal gradient": shaded(1024, lambda x, _: [x, x / 2, 1 - x]),
        "Diagonal gradient": shaded(1024, lambda x, y: [(x + y) / 2, x, y]),
        "Radial gradient": shaded(1024, radial),
    }


def command_time(*args: object) -> float:
    """Runs texkit, and returns its CPU time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.argv[1], *map(str, args)], check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def texkit(*args: object) -> float:
    return command_time(*args, "-j", "1", "-q", "--force")


def timed(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def best_times(
    ours: Callable[[], float], theirs: Callable[[], object]
) -> tuple[float, float]:
    """The least time of each side, which take turns, without texkit's least time to start and exit."""
    turns = [(ours(), command_time("--version"), timed(theirs)) for _ in range(RUNS)]
    our_time, start_up, their_time = map(min, zip(*turns, strict=True))
    return our_time - start_up, their_time


def verdict(holds: bool) -> str:
    return "yes" if holds else "**no**"


def squared_error(found: Image.Image, source: Image.Image) -> float:
    """On premultiplied colour, because libimagequant discards what alpha hides."""

    def premultiplied(picture: Image.Image) -> NDArray[np.float64]:
        values = np.asarray(picture.convert("RGBA"), np.float64)
        values[..., :3] *= values[..., 3:] / 255
        return values

    return float(np.sum((premultiplied(found) - premultiplied(source)) ** 2))


def quantize(source: Path, speed: int, result: Path) -> None:
    """Writes libimagequant's 256 colours and then its indices, without dithering."""
    from imagequant._libimagequant import ffi, lib  # type: ignore[import-not-found,import-untyped,unused-ignore]

    with Image.open(source) as picture:
        pixels, (width, height) = picture.tobytes(), picture.size
    settings, found = lib.liq_attr_create(), ffi.new("liq_result**")
    lib.liq_set_speed(settings, speed)
    image = lib.liq_image_create_rgba(settings, pixels, width, height, 0)
    lib.liq_image_quantize(image, settings, found)
    lib.liq_set_dithering_level(found[0], 0)
    indices = ffi.new("char[]", width * height)
    lib.liq_write_remapped_image(found[0], image, indices, width * height)
    result.write_bytes(
        ffi.buffer(lib.liq_get_palette(found[0]).entries)[:] + ffi.buffer(indices)[:]
    )
    lib.liq_result_destroy(found[0])
    lib.liq_image_destroy(image)
    lib.liq_attr_destroy(settings)


def palettes(folder: Path, sets: dict[str, list[Image.Image]]) -> None:
    print(
        "| 256 colours | texkit | libimagequant | Ratio | Target | Met |\n|---|--:|--:|--:|--:|---|"
    )
    source, ours, theirs, shown = (
        folder / name for name in ("source.tga", "ours.gxt", "theirs.raw", "ours.png")
    )
    for name, pictures in sets.items():
        for quality, speed, target in [("fast", 4, 2), ("best", 1, 1)]:
            seconds, errors = np.zeros(2), np.zeros(2)
            for picture in pictures:
                picture.convert("RGBA").save(source)
                command = partial(
                    texkit,
                    "convert",
                    source,
                    "-o",
                    ours,
                    "-f",
                    "p8",
                    "--quality",
                    quality,
                    "--mips",
                    "none",
                )
                seconds += best_times(command, partial(quantize, source, speed, theirs))
                texkit("convert", ours, "-o", shown, "--raw")
                raw = np.frombuffer(theirs.read_bytes(), np.uint8)
                rival = Image.fromarray(
                    raw[:1024]
                    .reshape(256, 4)[raw[1024:]]
                    .reshape(picture.height, picture.width, 4)
                )
                errors += [
                    squared_error(Image.open(shown), picture),
                    squared_error(rival, picture),
                ]
            pixels = sum(picture.width * picture.height for picture in pictures)
            rates, psnrs = (
                pixels / seconds / 1e6,
                10 * np.log10(255**2 * 4 * pixels / np.maximum(errors, 1)),
            )
            figures = " | ".join(
                f"{rate:.1f} Mpx/s at {psnr:.2f} dB"
                for rate, psnr in zip(rates, psnrs, strict=True)
            )
            holds = rates[0] >= target * rates[1] and psnrs[0] >= psnrs[1]
            print(
                f"| {name}: `{quality}` and speed {speed} | {figures} | {rates[0] / rates[1]:.1f}x | {target}x | {verdict(holds)} |"
            )


def with_pillow(source: Path, result: Path) -> None:
    with Image.open(source) as picture:
        picture.save(result)


def pngs(folder: Path) -> None:
    import oxipng  # type: ignore[import-not-found,import-untyped,unused-ignore]

    print(
        "\n| PNG | kB | Pillow's kB | Size | Speed | `small`, kB | oxipng's kB | Met |\n|---|--:|--:|--:|--:|--:|--:|---|"
    )
    source, ours, theirs = (
        folder / name for name in ("source.tga", "ours.png", "theirs.png")
    )
    for name, picture in flat_art().items():
        picture.save(source)
        our_time, their_time = best_times(
            partial(texkit, "convert", source, "-o", ours),
            partial(with_pillow, source, theirs),
        )
        sizes = []
        for compression in ("fast", "small"):
            texkit("convert", source, "-o", ours, "--png-compression", compression)
            if (
                Image.open(ours).convert("RGBA").tobytes()
                != picture.convert("RGBA").tobytes()
            ):
                sys.exit(f"{name}: `{compression}` changed the pixels")
            sizes.append(ours.stat().st_size)
        pillow, optimized = (
            theirs.stat().st_size,
            len(oxipng.optimize_from_memory(theirs.read_bytes(), level=1)),
        )
        speed = their_time / our_time
        holds = sizes[0] <= 1.25 * pillow and sizes[1] <= optimized
        cells = f"{sizes[0] / 1e3:.1f} | {pillow / 1e3:.1f} | {sizes[0] / pillow:.2f} | {speed:.1f}x | {sizes[1] / 1e3:.1f} | {optimized / 1e3:.1f}"
        print(
            f"| {name}, {picture.width}x{picture.height} | {cells} | {verdict(holds)} |",
            flush=True,
        )


def main() -> None:
    os.environ["OMP_NUM_THREADS"] = "1"
    sets = {
        "Gradients": [gradients(512)],
        "Text": [text_page(512, 512)],
        "Normals": [shaded(512, normals)],
    }
    if len(sys.argv) > 2:
        sets = {
            "Pictures": [
                Image.open(path).convert("RGBA")
                for path in sorted(Path(sys.argv[2]).glob("*.png"))
            ],
            **sets,
        }
    # A folder in memory keeps the disk out of the figures.
    with tempfile.TemporaryDirectory(
        dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else None
    ) as folder:
        palettes(Path(folder), sets)
        pngs(Path(folder))


if __name__ == "__main__":
    main()
