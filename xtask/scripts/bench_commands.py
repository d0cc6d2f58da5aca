"""Times whole commands, and prints a Markdown table. It needs Linux, for the peak memory of a child.

Usage: bench_commands.py TEXKIT [PICTURES]
"""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image
from sourcepp import vtfpp

from measuring import FOLDER, HEADING, MIB, TEXKIT, Cost, copies, growth_row, row, texkit, write_pck


def pictures() -> list[Image.Image]:
    if len(sys.argv) > 2:
        return [Image.open(path).convert("RGBA") for path in sorted(Path(sys.argv[2]).glob("*.png"))]
    rng = np.random.default_rng(1)

    def clouds(side: int) -> Image.Image:
        return Image.fromarray(rng.integers(0, 256, (side, side, 4), np.uint8)).resize((512, 512), Image.Resampling.BICUBIC)

    return [Image.blend(clouds(4 + number), clouds(200), 0.2) for number in range(8)]


PICTURES = pictures()


def mosaic(side: int, first: int = 0) -> Image.Image:
    whole, step = Image.new("RGBA", (side, side)), min(min(picture.size) for picture in PICTURES)
    corners = [(x, y) for y in range(0, side, step) for x in range(0, side, step)]
    for number, (x, y) in enumerate(corners):
        whole.paste(PICTURES[(first + number + y // step) % len(PICTURES)], (x, y))
    return whole


def psnr(vtf: Path, source: Image.Image) -> float:
    decoded = np.frombuffer(vtfpp.VTF(vtf).get_image_data_as_rgba8888(), np.uint8).astype(float)
    return float(10 * np.log10(255**2 / np.mean((decoded - np.asarray(source).ravel()) ** 2)))


def size_of(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*.png"))


def against_sourcepp() -> None:
    picture = mosaic(2048)
    picture.save(FOLDER / "big.png")
    ours = texkit("convert", "big.png", "-o", "big.vtf", "-f", "dxt5", "-j", 1).cpu
    options = vtfpp.VTF.CreationOptions()
    options.output_format, start = vtfpp.ImageFormat.DXT5, time.process_time()
    vtfpp.VTF.create_from_file_and_bake(FOLDER / "big.png", FOLDER / "rival.vtf", options)
    theirs = time.process_time() - start
    our_psnr, their_psnr = psnr(FOLDER / "big.vtf", picture), psnr(FOLDER / "rival.vtf", picture)
    row("2048x2048 PNG to DXT5 VTF with mips", f"{theirs / ours:.1f}x: {ours:.3f} s at {our_psnr:.2f} dB, sourcepp {theirs:.2f} s at {their_psnr:.2f} dB",
        "50x, at its PSNR", theirs / ours >= 50 and our_psnr >= their_psnr)

    (FOLDER / "sources").mkdir()
    for number, side in enumerate([256] * 16 + [512] * 8 + [1024] * 2 + [2048]):
        mosaic(side, number).save(FOLDER / "sources" / f"{number}.png", compress_level=1)
    texkit("convert", "sources", "-o", "game", "--to", "vtf", "-f", "dxt5", runs=1)
    ours, our_bytes = texkit("extract", "game", "-o", "out", "-j", 1).cpu, size_of(FOLDER / "out")
    start = time.process_time()
    for path in (FOLDER / "game").iterdir():
        vtfpp.VTF(path).save_image_to_file(FOLDER / "out" / f"{path.stem}.png")
    theirs, their_bytes = time.process_time() - start, size_of(FOLDER / "out")
    row("Extract 27 DXT5 VTFs, 256 to 2048 a side", f"{theirs / ours:.1f}x: {ours:.3f} s and {our_bytes / MIB:.1f} MiB, sourcepp {theirs:.2f} s and {their_bytes / MIB:.1f} MiB",
        "20x, no larger", theirs / ours >= 20 and our_bytes <= their_bytes)


def wall_time(*args: object) -> float:
    """Starts the command itself. GNU time would add milliseconds that no thread can share."""
    shutil.rmtree(FOLDER / "out", ignore_errors=True)
    start = time.perf_counter()
    subprocess.run([TEXKIT, *map(str, args), "-q"], cwd=FOLDER, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def threads() -> None:
    small = copies("small", 400, "game/0.vtf")
    best = ["convert", "big.png", "-f", "bc7", "-j", "1", "-q", "--force", "-o"]

    def together(count: int) -> float:
        start = time.perf_counter()
        for run in [subprocess.Popen([TEXKIT, *best, f"{number}.vtf"], cwd=FOLDER) for number in range(count)]:
            run.wait()
        return time.perf_counter() - start

    ceiling = 2 * min(together(1) for _ in range(5)) / min(together(2) for _ in range(5))
    print(f"| Two cores: two separate runs at once, as the machine's ceiling | {ceiling:.2f}x | | |")
    for work, target, args in [
        ("one 2048x2048 PNG to DXT5", 1.5, ["convert", "big.png", "-o", "out/a.vtf", "-f", "dxt5"]),
        ("one 2048x2048 PNG to BC7", 1.8, ["convert", "big.png", "-o", "out/a.vtf", "-f", "bc7"]),
        ("the same at `best`", 1.8, ["convert", "big.png", "-o", "out/a.vtf", "-f", "bc7", "--quality", "best"]),
        ("extract one 2048x2048 DXT5", 1.5, ["extract", "big.vtf", "-o", "out"]),
        ("extract 400 of 256x256", 1.8, ["extract", small, "-o", "out"]),
    ]:
        walls: list[list[float]] = [[], []]
        outputs = set()
        for jobs in (1, 2) * 10:
            walls[jobs - 1].append(wall_time(*args, "-j", jobs))
            outputs.add(tuple(hash(path.read_bytes()) for path in sorted((FOLDER / "out").rglob("*.*"))))
        gain = min(walls[0]) / min(walls[1])
        row(f"Two threads: {work}", f"{gain:.2f}x", f"{target}x, same bytes", gain >= target and len(outputs) == 1 and all(outputs))


def memory() -> None:
    mosaic(8192).save(FOLDER / "huge.png", compress_level=1)
    for work, args in [("PNG to DXT5 VTF", ["huge.png", "-o", "huge.vtf"]), ("DXT5 VTF to PNG", ["huge.vtf", "-o", "out/a.png"]),
                       ("DXT5 VTF to DDS", ["huge.vtf", "-o", "out/a.dds"])]:
        peak = texkit("convert", *args, runs=1).peak
        share = peak / ((FOLDER / "huge.vtf").stat().st_size + 4 * 8192**2)
        row(f"Peak memory: 8192x8192 {work}", f"{peak / MIB:.0f} MiB, {share:.2f} of the VTF and one picture", "1.25", share < 1.25)
    for name in ("huge.png", "huge.vtf"):
        (FOLDER / name).unlink()


def deep_tree(name: str, depth: int) -> str:
    """Chains of folders, each with one texture at its end. One chain would take less time than starting does."""
    (FOLDER / name).mkdir()
    for chain in range(20):
        path = FOLDER / name / str(chain)
        for _ in range(depth):
            path.mkdir()
            path /= "d"
        os.link(FOLDER / "tiny.vtf", path.with_name("tiny.vtf"))
    return name


def growth_costs(times: int) -> Iterator[tuple[str, Cost]]:
    """The costs with so many `times` the data. With 0 there is next to none.

    The work reuses up to a MiB that the start has freed, so even the smaller amounts must take many times that.
    """

    def scaled(count: int) -> int:
        return max(count * times, 2)

    def alone(*args: object) -> Cost:
        return texkit(*args, "-j", 1, runs=2, calls=10 if times <= 1 else 1)

    mosaic(1024).resize((4096, scaled(1024))).save(FOLDER / "tall.png", compress_level=1)
    yield "pixels", alone("convert", "tall.png", "-o", "out/a.dds", "-f", "bc3", "--mips", "all")
    yield "frames", alone("create", *["frame.png"] * scaled(100), "--as", "layers", "-o", "out/a.vtf")
    yield "files", alone("extract", copies(f"tree{times}", scaled(4000), "tiny.vtf"), "-o", "out")
    yield "depth of folders", alone("validate", deep_tree(f"deep{times}", scaled(80)), "--json")

    texkit("create", *["tiny.png"] * scaled(1600), "--as", "textures", "-o", "many.gxt", runs=1)
    yield "textures in a GXT: `extract`", alone("extract", "many.gxt", "-o", "out")
    yield "textures in a GXT: `--gxt-type`", alone("convert", "many.gxt", "-o", "out/a.gxt", "--gxt-type", "swizzled")
    yield "textures in a GXT: `-f`", alone("convert", "many.gxt", "-o", "out/a.gxt", "-f", "bc1")

    for parts, count, name, options in [
        ("layers of a zstd KTX2", 100, "packed.ktx2", ["--as", "layers", "--ktx2-compression", "zstd"]),
        ("slices of a zstd VTF", 400, "packed.vtf", ["--as", "volume", "--vtf-compression", "zstd", "--mips", "none"]),
    ]:
        texkit("create", *["frame.png"] * scaled(count), "-o", name, *options, runs=1)
        shutil.rmtree(FOLDER / "painted", ignore_errors=True)
        texkit("extract", name, "-o", "painted", runs=1)
        for picture in (FOLDER / "painted").glob("*.png"):
            shutil.copy(FOLDER / "other.png", picture)
        yield f"{parts}: `compare`", alone("compare", name, name, "--json")
        yield f"{parts}: `preview`", alone("preview", name, "-o", "out/a.png")
        yield f"{parts}: `replace`", alone("replace", name, "painted", "-o", "out/")


def growth() -> None:
    mosaic(32).save(FOLDER / "tiny.png")
    mosaic(128).save(FOLDER / "frame.png")
    mosaic(128, 1).save(FOLDER / "other.png")
    texkit("convert", "tiny.png", "-o", "tiny.vtf", runs=1)
    # What the same command takes with next to no data is its baseline, and would hide the growth of the rest.
    for (part, baseline), (_, small), (_, large) in zip(*(list(growth_costs(times)) for times in (0, 1, 10))):
        growth_row(part, baseline, small, large)


def one_painted() -> None:
    for number in range(len(PICTURES)):
        mosaic(512, number).save(FOLDER / "skin.png", compress_level=1)
        texkit("convert", "skin.png", "-o", f"skin{number}.vtf", "-f", "dxt5", runs=1)
        copies(f"skins/{number}", 2000 // len(PICTURES), f"skin{number}.vtf")
    extracting = texkit("extract", "skins", "-o", "out", "-j", 1, runs=2).cpu
    (FOLDER / "out").rename(FOLDER / "skin-pictures")
    mosaic(512, 1).save(FOLDER / "skin-pictures/0/0/0.png")
    replacing = texkit("replace", "skins", "skin-pictures", "-o", "out", "-j", 1, runs=3).cpu
    written = len(list((FOLDER / "out").rglob("*.vtf")))
    shutil.rmtree(FOLDER / "skin-pictures")
    row("`replace` over 2,000 DXT5 VTFs of 512x512, one painted", f"{replacing / extracting:.2f} of extracting: {replacing:.2f} s and {extracting:.2f} s",
        "0.2", replacing <= extracting / 5 and written == 1)


def watching() -> None:
    mosaic(32).save(FOLDER / "watched.png")
    texkit("convert", "watched.png", "-o", "watched.vtf", runs=1)
    texkit("extract", copies("watched", 20_000, "watched.vtf"), "-o", "saves", runs=1)
    command = [TEXKIT, "replace", "watched", "saves", "-o", "watched-mod", "--watch"]
    with subprocess.Popen(command, cwd=FOLDER, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as watch:
        assert watch.stdout and watch.stderr
        watch.stderr.readline()
        waits = []
        for number in range(1, 6):
            start = time.perf_counter()
            mosaic(32, number).save(FOLDER / "saves/7/1400.png")
            watch.stdout.readline()
            waits.append(time.perf_counter() - start)
        watch.terminate()
    shutil.rmtree(FOLDER / "saves")
    row("`replace --watch` over 20,000 textures: from a save to the mod", f"{max(waits):.2f} s, the slowest of five", "1 s", max(waits) < 1)


def archives() -> None:
    loose = copies("loose", 400, "game/16.vtf")
    texkit("pack", loose, "-o", "loose.vpk", runs=1)
    from_folder, from_vpk = (texkit("extract", game, "-o", "out", "-j", 1).cpu for game in (loose, "loose.vpk"))
    row("Extract 400 of 512x512 from a VPK", f"{from_vpk / from_folder:.2f} of the same files loose", "1.1", from_vpk <= 1.1 * from_folder)

    texkit("convert", "game/16.vtf", "-o", "hero.stex", runs=1)
    write_pck("huge.pck", {"a.ogv": 1 << 30, "hero.stex": (FOLDER / "hero.stex").read_bytes(), "b.ogv": 1 << 30})
    one = texkit("extract", "huge.pck", "-o", "hero", runs=1).peak
    mosaic(512, 1).save(FOLDER / "hero/hero.png")
    again = texkit("replace", "huge.pck", "hero", "-o", "out/new.pck", runs=1).peak
    for work, peak in [("one texture out of a PCK of 2 GiB", one), ("writing that PCK again", again)]:
        row(f"Peak memory: {work}", f"{peak / MIB:.0f} MiB", "100 MiB", peak < 100 * MIB)

    mosaic(8).save(FOLDER / "dot.png")
    texkit("convert", "dot.png", "-o", "dot.vtf", runs=1)
    costs: dict[str, list[float]] = {"pack": [], "info": [], "extract": []}
    for count in (10_000, 100_000):
        dots = copies(f"dots{count}", count, "dot.vtf")
        for command, *args in [("pack", dots, "-o", "dots.vpk"), ("info", "dots.vpk"), ("extract", "dots.vpk", "-o", "out")]:
            costs[command].append(texkit(command, *args, "-j", 1, runs=3, calls=100_000 // count).cpu)
    for command, (small, large) in costs.items():
        row(f"Ten times the entries of a VPK: `{command}`", f"{large / small:.1f}x the time", "10x, within 10%", large <= 11 * small)


print(HEADING)
against_sourcepp()
threads()
memory()
one_painted()
watching()
archives()
growth()
