"""Has other programs read the archives that texkit writes, and look for the paint in them.

Usage: archive_oracles.py TEXKIT [--godot]

--godot adds Godot 3, which needs Debian's godot3-server.
"""

import gzip
import io
import random
import shutil
import struct
import subprocess
import sys
import tempfile
import traceback
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

import vpk
from PIL import Image
from sourcepp import bsppp, vpkpp, vtfpp

import godot_export

Files = dict[str, bytes]
TEXKIT = sys.argv[1]
SIZE = (16, 8)
PLAIN, PAINT = (0, 0, 255, 255), (255, 128, 0, 255)
WALL, FLOOR = "materials/brick/wall.vtf", "materials/floor.vtf"
LOOSE: Files = {
    "materials/brick/wall.hdr.vtf": random.Random(1).randbytes(300_000),
    "materials/brick/wall.vmt": b"LightmappedGeneric {}\n" * 40,
    "materials/hud/menu.vtf": b"menu",
    "sound/empty.wav": b"",
}

SHOW_PICTURES = """extends SceneTree
func _init():
\tvar patch = "{patch}"
\tif patch and not ProjectSettings.load_resource_pack(patch):
\t\tprint("refused")
\tfor name in ["hero", "other"]:
\t\tload("res://art/" + name + ".png").get_data().save_png("{folder}/" + name + ".png")
\tquit()
"""


def texkit(*args: object) -> None:
    subprocess.run([TEXKIT, *map(str, args), "-q"], check=True)


def expect(found: object, expected: object, what: str) -> None:
    if found != expected:
        raise AssertionError(f"{what} is {found!r:.200}, expected {expected!r:.200}")


def write_files(folder: Path, files: Files) -> Path:
    for path, data in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(data)
    return folder


def png(color: tuple[int, ...]) -> bytes:
    output = io.BytesIO()
    Image.new("RGBA", SIZE, color).save(output, "PNG")
    return output.getvalue()


def plain_vtf(folder: Path) -> bytes:
    write_files(folder, {"plain.png": png(PLAIN)})
    texkit("convert", folder / "plain.png", "-o", folder / "plain.vtf", "--format", "rgba8888")
    return (folder / "plain.vtf").read_bytes()


def expect_paint(texture: bytes) -> None:
    expect(bytes(vtfpp.VTF(texture).get_image_data_as_rgba8888()), bytes(PAINT) * SIZE[0] * SIZE[1], "the texture")


def read_with_sourcepp(path: Path) -> Files:
    archive = bsppp.PakLump.open(str(path)) if path.suffix == ".bsp" else vpkpp.PackFile.open(str(path))
    expect(archive.verify_entry_checksums(), [], "the list of entries with a wrong checksum")
    # sourcepp wants zeros as the sum of an empty chunk table, and so fails Valve's own one-file VPKs too.
    # PyPI's vpk checks those sums.
    if path.suffix != ".vpk":
        expect(archive.verify_pack_file_checksum(), True, "the archive's checksum")
    names: list[str] = []
    archive.run_for_all_entries(lambda name, _: names.append(name))
    return {name: bytes(archive.read_entry(name) or b"") for name in names}


def read_with_vpk(path: Path) -> Files:
    archive = vpk.open(str(path))
    expect(archive.version == 1 or archive.verify(), True, "the archive's checksum")
    expect([name for name in archive if not archive[name].verify()], [], "the list of entries with a wrong checksum")
    return {name: archive[name].read() for name in archive}


def read_with_zipfile(file: Path | io.BytesIO) -> Files:
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(extension: str, read: Callable[[Path], Files], folder: Path) -> None:
    texkit("pack", write_files(folder / "loose", LOOSE), "-o", folder / f"mod.{extension}")
    expect(read(folder / f"mod.{extension}"), LOOSE, "the contents")


def paint_wall(game: Path, output: Path) -> None:
    pictures = write_files(game.parent / "pictures", {WALL.replace(".vtf", ".png"): png(PAINT)})
    texkit("replace", game, pictures, "-o", output)


def vpk_mod(version: int, read: Callable[[Path], Files], folder: Path) -> None:
    """The mod has the painted texture alone, and the version of the game's own VPK."""
    game, mod, texture = vpkpp.VPK.create(str(folder / "pak01_dir.vpk"), version), folder / "mod.vpk", plain_vtf(folder)
    for path in (WALL, FLOOR):
        game.add_entry_from_mem(path, texture)
    game.bake()
    paint_wall(folder / "pak01_dir.vpk", mod)
    expect(vpk.open(str(mod)).version, version, "the version")
    expect(list(read(mod)), [WALL], "the list of entries")
    expect_paint(read(mod)[WALL])


def read_pakfile(path: Path) -> Files:
    data = path.read_bytes()
    offset, length = struct.unpack_from("<2I", data, 8 + 40 * 16)
    return read_with_zipfile(io.BytesIO(data[offset : offset + length]))


def rewritten_map(method: int, read: Callable[[Path], Files], folder: Path) -> None:
    pakfile, texture = io.BytesIO(), plain_vtf(folder)
    with zipfile.ZipFile(pakfile, "w", method) as archive:
        for path in (WALL, FLOOR):
            archive.writestr(path, texture)
    header = bytearray(b"VBSP\x14".ljust(1036, b"\0"))
    struct.pack_into("<2I", header, 8 + 40 * 16, len(header), len(pakfile.getvalue()))
    (folder / "map.bsp").write_bytes(header + pakfile.getvalue())
    paint_wall(folder / "map.bsp", folder / "painted.bsp")
    files = read(folder / "painted.bsp")
    expect_paint(files.pop(WALL))
    expect(files, {FLOOR: texture}, "the rest")


def rewrapped(name: str, wrap: Callable[[bytes], bytes], unwrap: Callable[[bytes], bytes], folder: Path) -> None:
    write_files(folder, {name: wrap(plain_vtf(folder)), "pictures/wall.png": png(PAINT)})
    texkit("replace", folder / name, folder / "pictures", "-o", folder / f"painted-{name}")
    expect_paint(unwrap((folder / f"painted-{name}").read_bytes()))


def painted_godot_game(folder: Path, name: str, *options: str, template: Path | None = None) -> tuple[Path, Path]:
    """Exports a game with two pictures, and paints one. Gives the game and what texkit wrote."""
    game, painted = folder / name, folder / f"painted-{name}"
    godot_export.make_project(folder / "project", {f"art/{stem}.png": Image.new("RGBA", SIZE, PLAIN) for stem in ("hero", "other")})
    godot_export.export(folder / "project", game, template)
    texkit("replace", game, write_files(folder / "pictures", {"art/hero.png": png(PAINT)}), "-o", painted, *options)
    return game, painted


def expect_godot_shows_paint(folder: Path, program: str | Path, *args: object, patch: Path | None = None) -> None:
    seen = folder / "seen"
    write_files(seen, {"show.gd": SHOW_PICTURES.format(patch=patch or "", folder=seen).encode()})
    log = godot_export.run(program, seen, *args, "-s", seen / "show.gd")
    for stem, color in (("hero", PAINT), ("other", PLAIN)):
        expect((seen / f"{stem}.png").exists(), True, f"Godot printed:\n{log}\nWhether it loaded {stem}.png")
        expect(Image.open(seen / f"{stem}.png").convert("RGBA").getcolors(), [(SIZE[0] * SIZE[1], color)], stem)


def godot_pack(folder: Path) -> None:
    _, painted = painted_godot_game(folder, "game.pck")
    expect_godot_shows_paint(folder, godot_export.PROGRAM, "--main-pack", painted)


def godot_patch(folder: Path) -> None:
    game, patch = painted_godot_game(folder, "game.pck", "--patch")
    expect(len(read_with_sourcepp(patch)), 1, "the number of entries")
    expect_godot_shows_paint(folder, godot_export.PROGRAM, "--main-pack", game, patch=patch)


def godot_built_mod(extension: str, folder: Path) -> None:
    """The game has no `hero`, so only the mod's own `.import` can lead to it."""
    godot_export.make_project(folder / "project", {"art/other.png": Image.new("RGBA", SIZE, PLAIN)})
    godot_export.export(folder / "project", folder / "game.pck", None)
    mod = folder / f"mod.{extension}"
    texkit("build", write_files(folder / "artwork", {"art/hero.png": png(PAINT)}), "-o", mod, "--to", "stex")
    expect_godot_shows_paint(folder, godot_export.PROGRAM, "--main-pack", folder / "game.pck", patch=mod)


def godot_executable(folder: Path) -> None:
    engine = Path(shutil.which(godot_export.PROGRAM) or godot_export.PROGRAM)
    _, painted = painted_godot_game(folder, "game.x86_64", template=engine)
    painted.chmod(0o755)
    expect_godot_shows_paint(folder, painted)


def main() -> int:
    checks: dict[str, Callable[[Path], None]] = {
        "sourcepp reads a new GMA": partial(packed, "gma", read_with_sourcepp),
        "sourcepp reads a new zip": partial(packed, "zip", read_with_sourcepp),
        "zipfile reads a new zip": partial(packed, "zip", read_with_zipfile),
        "gzip reads a rewrapped texture": partial(rewrapped, "wall.vtf.gz", gzip.compress, gzip.decompress),
        "zlib reads a rewrapped texture": partial(rewrapped, "wall.vtf", zlib.compress, zlib.decompress),
    }
    for name, read in (("sourcepp", read_with_sourcepp), ("vpk", read_with_vpk)):
        checks[f"{name} reads a new VPK"] = partial(packed, "vpk", read)
        checks |= {f"{name} reads a mod of version {version}": partial(vpk_mod, version, read) for version in (1, 2)}
    for name, read in (("sourcepp", read_with_sourcepp), ("zipfile", read_pakfile)):
        checks[f"{name} reads a stored pakfile"] = partial(rewritten_map, zipfile.ZIP_STORED, read)
        checks[f"{name} reads an LZMA pakfile"] = partial(rewritten_map, zipfile.ZIP_LZMA, read)
    if "--godot" in sys.argv:
        checks["Godot 3 shows the paint of a rewritten pack"] = godot_pack
        checks["Godot 3 shows the paint of a patch pack"] = godot_patch
        checks["Godot 3 shows the paint of a rewritten executable"] = godot_executable
        checks |= {f"Godot 3 loads a built {kind}": partial(godot_built_mod, kind) for kind in ("pck", "zip")}

    failed = 0
    for name, check in checks.items():
        with tempfile.TemporaryDirectory() as folder:
            try:
                check(Path(folder))
                print(f"ok   {name}")
            except Exception:  # noqa: BLE001 (each of the other programs fails in its own way)
                print(f"FAIL {name}\n{traceback.format_exc()}")
                failed += 1
    print(f"{len(checks) - failed} of {len(checks)} archive checks pass")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
