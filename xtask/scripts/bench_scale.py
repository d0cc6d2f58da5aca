"""Measures large games and large files, and prints a Markdown table. It needs Linux, for the peak memory of a child."""

import argparse
import os
import resource
import shutil
import struct
import subprocess
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image

from measuring import FOLDER, HEADING, MIB, TEXKIT, Cost, growth_row, once, row, texkit, write_pck

# Each group takes the share of its full size at which it runs.
Group = Callable[[float], None]


def noise(name: str, side: int, seed: int = 0) -> str:
    path = FOLDER / name
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(np.random.default_rng(seed).integers(0, 256, (side, side, 4), np.uint8)).save(path)
    return name


def texture(name: str, side: int, *options: str) -> bytes:
    texkit("convert", noise("source.png", side), "-o", name, *options, runs=1)
    return (FOLDER / name).read_bytes()


def write(name: str, data: bytes) -> None:
    (FOLDER / name).parent.mkdir(parents=True, exist_ok=True)
    (FOLDER / name).write_bytes(data)


def paint(folder: str, seed: int) -> None:
    """Gives every picture in the folder the same new pixels."""
    pictures = list((FOLDER / folder).rglob("*.png"))
    painted = (FOLDER / noise("painted.png", Image.open(pictures[0]).width, seed)).read_bytes()
    for picture in pictures:
        picture.write_bytes(painted)


def tenfold(part: str, count: int, cost_of: Callable[[int], Cost]) -> list[Cost]:
    """`count` is the larger amount."""
    costs = [cost_of(amount) for amount in (2, count // 10, count)]
    growth_row(part, *costs)
    return costs


def peak_row(work: str, cost: Cost) -> None:
    row(f"Peak memory: {work}", f"{cost.peak / MIB:.0f} MiB", "100 MiB", cost.peak < 100 * MIB)


def into_zip(scale: float) -> None:
    stex = texture("tiny.stex", 8)

    def cost_of(count: int) -> Cost:
        for number in range(count):
            write(f"game{count}/{number // 200}/{number}.stex", stex)
        texkit("extract", f"game{count}", "-o", f"pictures{count}", runs=1)
        paint(f"pictures{count}", 1)
        return texkit("replace", f"game{count}", f"pictures{count}", "-o", "out/mod.zip", runs=3)

    count = int(10_000 * scale)
    peak_row(f"{count:,} tiny STEX files into a zip", tenfold("STEX files painted into a zip", count, cost_of)[-1])


def pck_in_place(scale: float) -> None:
    stex = texture("tiny.stex", 8)

    def cost_of(count: int) -> Cost:
        write_pck("game.pck", {f"{number // 200}/{number}.stex": stex for number in range(count)})
        texkit("extract", "game.pck", "-o", f"pictures{count}", runs=1)
        return repainting("game.pck", f"pictures{count}", range(1, 4))

    count = int(20_000 * scale)
    peak_row(f"a PCK of {count:,} in place", tenfold("entries of a PCK painted in place", count, cost_of)[-1])


def repainting(game: str, pictures: str, seeds: range) -> Cost:
    """The least time and the highest peak of `replace --in-place`, with new paint for each run."""
    costs = []
    for seed in seeds:
        paint(pictures, seed)
        before = (FOLDER / game).read_bytes()
        costs.append(once(("replace", game, pictures, "--in-place")))
        assert (FOLDER / game).read_bytes() != before, "the paint was not applied"
    return Cost(min(cost.cpu for cost in costs), max(cost.peak for cost in costs))


def shrinking(scale: float) -> None:
    """The blocks are opaque, so that `shrink` has to look at them all and then writes DXT1."""
    for full_side in (8192, 16384):
        side = 1 << round(np.log2(full_side * scale**0.5))
        blocks = np.random.default_rng(0).integers(0, 256, ((side // 4) ** 2, 16), np.uint8)
        blocks[:, :8] = [255, 255, 0, 0, 0, 0, 0, 0]
        # VTF 7.2, with one frame and one level of format 15, DXT5, and no thumbnail.
        header = struct.pack("<4s3I2HI2H20xfiBi2BH", b"VTF\0", 7, 2, 80, side, side, 0, 1, 0, 1, 15, 1, -1, 0, 0, 1)
        write("large.vtf", header.ljust(80, b"\0") + blocks.tobytes())
        peak = texkit("shrink", "large.vtf", "-o", "out/", runs=1).peak
        size = (FOLDER / "large.vtf").stat().st_size
        is_shrunk = (FOLDER / "out/large.vtf").stat().st_size < size
        row(f"Peak memory: `shrink` of a {side}x{side} DXT5", f"{peak / MIB:.0f} MiB, {peak / size:.1f} times the file", "4",
            peak < 4 * size and is_shrunk)


def sheets(scale: float) -> None:
    def cost_of(count: int) -> Cost:
        for number in range(count):
            noise(f"sprites{count}/{number}.png", 16, number)
        return texkit("create", f"sprites{count}", "--as", "sheet", "-o", "out/a.vtf", "-j", 1, runs=3)

    tenfold("frames of a sheet", int(10_000 * scale), cost_of)


def frames_in_place(scale: float) -> None:
    def cost_of(count: int) -> Cost:
        texkit("create", *[noise("f.png", 16)] * count, "--as", "layers", "-o", "frames.vtf", runs=1)
        texkit("extract", "frames.vtf", "-o", f"pictures{count}", runs=1)
        repainting("frames.vtf", f"pictures{count}", range(1, 2))
        return repainting("frames.vtf", f"pictures{count}", range(2, 5))

    tenfold("frames in a second `replace --in-place`", int(10_000 * scale), cost_of)


def linked_folders(scale: float) -> None:
    """Each folder has a texture, and links to the next two of its ring. Many rings keep the paths short."""
    vtf = texture("tiny.vtf", 8)
    ring = 20

    def cost_of(count: int) -> Cost:
        game = f"game{count}"
        for number in range(count):
            write(f"{game}/{number}/tiny.vtf", vtf)
            for step in (1, 2):
                neighbour = number - number % ring + (number + step) % min(ring, count)
                (FOLDER / game / str(number) / f"link{step}").symlink_to(f"../{neighbour}")
        return texkit("validate", game, "-j", 1, runs=3)

    tenfold(f"folders that link to each other, in rings of {ring}", 10 * ring * max(int(20 * scale), 1), cost_of)


def write_vpk(stem: str, parts: int, vtf: bytes) -> None:
    """A VPK of version 1, with one texture in each part."""
    tree = f"vtf\0materials/{Path(stem).name}\0".encode()
    for part in range(parts):
        tree += f"{part}\0".encode() + struct.pack("<I2H2IH", zlib.crc32(vtf), 0, part, 0, len(vtf), 0xFFFF)
        write(f"{stem}_{part:03}.vpk", vtf)
    tree += b"\0\0\0"
    write(f"{stem}_dir.vpk", struct.pack("<3I", 0x55AA1234, 1, len(tree)) + tree)


def open_files(_: float) -> None:
    vtf = texture("tiny.vtf", 8)
    for number in range(5):
        write_vpk(f"game/pak{number}", 60, vtf)
    indexes = sorted((FOLDER / "game").glob("*_dir.vpk"))
    subprocess.run([TEXKIT, "extract", *indexes, "-o", "out", "-q"], cwd=FOLDER, check=False, stdout=subprocess.DEVNULL,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256)))
    written = len(list((FOLDER / "out").rglob("*.png")))
    row("Extract five VPKs of 60 parts, under 256 open files", f"{written} pictures", "300", written == 300)


def roles(scale: float) -> None:
    """Each texture has a material that shows it as plain colour, so both sides write the same pictures."""
    count = int(20_000 * scale)
    clouds = Image.open(FOLDER / noise("source.png", 32)).convert("RGB").resize((256, 256), Image.Resampling.BICUBIC)
    clouds.save(FOLDER / "source.png")
    for layout, per_folder in [("in one folder", count), ("in folders of 100", 100)]:
        game = f"game{per_folder}"
        texkit("convert", "source.png", "-o", f"{game}.vtf", runs=1)
        write(f"{game}/gameinfo.txt", b"GameInfo { FileSystem { SearchPaths { game |gameinfo_path|. } } }")
        for number in range(count):
            name = f"{number // per_folder}/wall{number}"
            material = f'"LightmappedGeneric"\n{{\n\t"$basetexture" "{name}"\n\t"$surfaceprop" "concrete"\n}}\n'
            write(f"{game}/materials/{name}.vmt", material.encode())
            os.link(FOLDER / f"{game}.vtf", FOLDER / game / f"materials/{name}.vtf")

        # The sides take turns, so that a slow spell of the machine falls on both.
        turns = [[once(("extract", game, "-o", "out", "-j", 1, *raw)).cpu for raw in ([], ["--raw"])] for _ in range(3)]
        with_roles, raw = map(min, zip(*turns))
        row(f"Roles: extract {count:,} VTFs of 256x256 with as many materials, {layout}",
            f"{with_roles / raw:.2f} of `--raw`: {with_roles:.2f} s and {raw:.2f} s", "1.1", with_roles <= 1.1 * raw)
        shutil.rmtree(FOLDER / "out")
        one = texkit("convert", f"{game}/materials/0/wall0.vtf", "-o", "out/a.png").cpu
        row(f"Roles: `convert` one of them, {layout}", f"{1000 * one:.0f} ms", "50 ms", one < 0.05)


def rebuilding(scale: float) -> None:
    count = int(10_000 * scale)
    clouds = Image.open(FOLDER / noise("source.png", 32)).convert("RGB").resize((256, 256), Image.Resampling.BICUBIC)
    clouds.save(FOLDER / "source.png")
    for number in range(count):
        write(f"art/{number // 100}/wall{number}.png", (FOLDER / "source.png").read_bytes())
    first, *later = [once(("build", "art", "-o", "mod")).cpu for _ in range(4)]
    row(f"`build` of {count:,} pictures of 256x256, with nothing changed",
        f"1/{first / min(later):.0f} of the first run: {min(later):.2f} s and {first:.1f} s", "1/20", 20 * min(later) <= first)


GROUPS: dict[str, Group] = {
    "zip": into_zip, "pck": pck_in_place, "shrink": shrinking, "sheet": sheets, "frames": frames_in_place,
    "links": linked_folders, "vpk": open_files, "roles": roles, "build": rebuilding,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texkit")
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)}; all by default")
    parser.add_argument("--scale", type=float, default=1, help="the share of the full sizes, for a quick trial")
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"there is no group {', '.join(unknown)}")
    print(HEADING)
    for name in arguments.groups or GROUPS:
        GROUPS[name](arguments.scale)
        for path in FOLDER.iterdir():
            shutil.rmtree(path) if path.is_dir() else path.unlink()


main()
