"""Makes testdata/archives with other programs, from generated contents. Files that exist are never rewritten.

Usage: make_archives.py FOLDER

The Godot files need Debian's godot3-server. Where no program writes a kind, it is laid out here from its
description, around data that Python compresses.
"""

import gzip
import hashlib
import io
import json
import lzma
import random
import struct
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

import vpk
from cricodecs import cpk
from PIL import Image
from sourcepp import vpkpp

import godot_export

Files = dict[str, bytes]
FOLDER = Path(sys.argv[1])
LIST = FOLDER / "cases.jsonl"
FILES: Files = {
    "materials/brick/wall.v2.txt": b"".join(b"brick %d\n" % (row % 37) for row in range(300)),
    "materials/noise.bin": random.Random(1).randbytes(1100),
    "materials/hud/menu.txt": b"Start\nOptions\nQuit\n",
    "scripts/empty.cfg": b"",
}
WALL = FILES["materials/brick/wall.v2.txt"]
cases = {case["file"]: case for case in map(json.loads, LIST.read_text().splitlines())} if LIST.exists() else {}


def case(name: str, kind: str, writer: str, write: Callable[[Path], object], files: Files | None = FILES) -> None:
    """`files` is what goes in. With None, the entries are what another program reads from the result."""
    path = FOLDER / name
    if path.exists() and name in cases:
        return
    written = write(path)
    if isinstance(written, bytes):
        path.write_bytes(written)
    entries = [
        {"path": entry, "size": len(data), "sha256": hashlib.sha256(data).hexdigest()}
        for entry, data in sorted((files or read_godot_export(path)).items())
    ]
    cases[name] = {"file": name, "kind": kind, "writer": writer, "entries": entries}


def fill(archive: vpkpp.PackFile, preload: int = 0, embedded: bool = True) -> None:
    entry_options, bake_options = vpkpp.EntryOptions(), vpkpp.BakeOptions()
    entry_options.vpk_preload_bytes, entry_options.vpk_save_to_directory = preload, embedded
    bake_options.gma_write_crcs = True
    for path, data in FILES.items():
        archive.add_entry_from_mem(path, data, entry_options)
    archive.bake("", bake_options)


def pypi_vpk(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, data in FILES.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(data)
        vpk.new(folder).save(str(path))


def gma(path: Path) -> None:
    """sourcepp can fill an addon, but not start one."""
    path.write_bytes(b"GMAD\3" + bytes(17) + b"Title\0{}\0Author\0" + struct.pack("<3I", 1, 0, 0))
    fill(vpkpp.PackFile.open(str(path)))


class Unseekable(io.BytesIO):
    """Makes zipfile write data descriptors."""

    def seek(self, offset: int, whence: int = 0) -> int:
        raise OSError


def zipped(method: int, files: Files = FILES, streamed: bool = False, comment: bytes = b"") -> bytes:
    output = Unseekable() if streamed else io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.comment = comment
        archive.writestr(zipfile.ZipInfo("materials/"), b"")
        for path, data in files.items():
            archive.writestr(zipfile.ZipInfo(path), data, method)
    return output.getvalue()


def zip64() -> bytes:
    """Lowers the size at which zipfile turns to zip64."""
    usual = zipfile.ZIP64_LIMIT
    vars(zipfile)["ZIP64_LIMIT"] = 10
    try:
        return zipped(zipfile.ZIP_DEFLATED)
    finally:
        vars(zipfile)["ZIP64_LIMIT"] = usual


def source_map(method: int, version: int, pakfile_is_last: bool) -> bytes:
    """Has entities and a pakfile. Version 21 has the order of fields of Left 4 Dead 2."""
    lumps = [(0, b'{\n"classname" "worldspawn"\n}\n\0'), (40, zipped(method, comment=b"XZP1 0".ljust(32, b"\0")))]
    rows, body = [bytes(16)] * 64, b""
    for number, data in lumps if pakfile_is_last else reversed(lumps):
        place = (1036 + len(body), len(data))
        rows[number] = struct.pack("<4I", *((0, *place) if version == 21 else (*place, 0)), 0)
        body += data + bytes(-len(data) % 4)
    return b"VBSP" + struct.pack("<I", version) + b"".join(rows) + struct.pack("<I", 1) + body


def psarc(method: bytes, compress: Callable[[bytes], bytes]) -> bytes:
    """Has absolute names that ignore case, and blocks of 1,024 bytes. The manifest is in the reverse order."""
    names = ["/" + path for path in FILES]
    files = [(bytes(16), "\n".join(reversed(names)).encode())]
    files += [(hashlib.md5(name.upper().encode()).digest(), FILES[name[1:]]) for name in names]
    blocks = [
        [min(block, compress(block), key=len) for block in (data[at : at + 1024] for at in range(0, len(data), 1024))]
        for _, data in files
    ]
    tables_end = 32 + 30 * len(files) + 2 * sum(map(len, blocks))
    records, sizes, body = b"", b"", b""
    for (name_hash, data), own in zip(files, blocks, strict=True):
        records += name_hash + (len(sizes) // 2).to_bytes(4) + len(data).to_bytes(5) + (tables_end + len(body)).to_bytes(5)
        sizes += b"".join((len(block) % 1024).to_bytes(2) for block in own)
        body += b"".join(own)
    return b"PSAR" + struct.pack(">2H4s5I", 1, 4, method, tables_end, 30, len(files), 1024, 3) + records + sizes + body


def cri_pack(preset: cpk.CpkPreset, files: Files) -> bytes:
    archive = cpk.Cpk.create(preset, align=32)
    for path, data in files.items():
        archive.add_bytes(data, path, compress=data == WALL, id=int(path) if path.isdigit() else None)
    return bytes(archive.save_bytes())


def elf_stub() -> bytes:
    """The headers of a 64-bit program with an empty section named pck."""
    names = b"\0.shstrtab\0pck\0\0"
    header = b"\x7fELF\2\1\1" + bytes(9) + struct.pack("<2HI3QI6H", 2, 62, 1, 0, 0, 80, 0, 64, 0, 0, 64, 3, 1)
    rows = [(0, 0, 0, 0), (1, 3, 64, len(names)), (11, 1, 64, 0)]
    return header + names + b"".join(struct.pack("<2I4Q24x", name, kind, 0, 0, *place) for name, kind, *place in rows)


def pe_stub() -> bytes:
    optional = struct.pack("<H106xI", 0x20B, 16).ljust(240, b"\0")
    header = b"PE\0\0" + struct.pack("<2H12x2H", 0x8664, 1, len(optional), 0x22) + optional
    return b"MZ".ljust(60, b"\0") + struct.pack("<I", 64) + header + b"pck".ljust(40, b"\0")


def godot(path: Path, stub: bytes | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        project, template = Path(folder, "project"), Path(folder, "template")
        pictures = {"art/Hero.png": Image.new("RGB", (8, 4), "red"), "ui/héros.png": Image.new("RGB", (4, 4), "blue")}
        godot_export.make_project(project, pictures)
        template.write_bytes(stub or b"")
        godot_export.export(project, path, template if stub else None)
    path.chmod(0o644)


def read_godot_export(path: Path) -> Files:
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, metadata_encoding="utf-8") as archive:
            return {name: archive.read(name) for name in archive.namelist()}
    # Every export of the project holds the same files, so the zip's say what the packs' must be.
    return read_godot_export(FOLDER / "godot3.zip")


def godot4(format_number: int) -> bytes:
    """Format 3 has names without res://, and its directory after the data."""
    directory, body = struct.pack("<I", len(FILES)), b""
    for path, data in FILES.items():
        name = path.encode()
        name += bytes(-len(name) % 4)
        directory += struct.pack("<I", len(name)) + name
        directory += struct.pack("<2Q16sI", len(body), len(data), hashlib.md5(data).digest(), 0)
        body += data + bytes(-len(data) % 16)
    header = b"GDPC" + struct.pack("<5I2Q", format_number, 4, 5, 0, 2, 112, 112 + len(body))
    return header.ljust(112, b"\0") + body + directory


def gzipped(data: bytes) -> bytes:
    output = io.BytesIO()
    with gzip.GzipFile("stored name.txt", "wb", fileobj=output, mtime=1_000_000) as file:
        file.write(data)
    return output.getvalue()


FOLDER.mkdir(parents=True, exist_ok=True)
to_lzma = partial(lzma.compress, format=lzma.FORMAT_ALONE)
APK = {"AndroidManifest.xml": b"\3\0\x08\0", "assets/wall.txt": WALL}
NAMED = {path: data for path, data in FILES.items() if data}
NUMBERED = {str(7 * number): data for number, data in enumerate(NAMED.values())}
LAID_OUT = "this script"

case("sourcepp-v1_dir.vpk", "vpk", "sourcepp", lambda path: fill(vpkpp.VPK.create(str(path), 1), 100, False))
case("sourcepp-v2.vpk", "vpk", "sourcepp", lambda path: fill(vpkpp.VPK.create(str(path), 2), 10))
case("pypi.vpk", "vpk", "PyPI's vpk", pypi_vpk)
case("sourcepp.gma", "gma", "sourcepp", gma)
case("workshop.bin", "gma", "sourcepp, then Python's lzma", lambda _: to_lzma((FOLDER / "sourcepp.gma").read_bytes()))
case("deflate.zip", "zip", "zipfile", lambda _: zipped(zipfile.ZIP_DEFLATED, comment=b"A comment"))
case("streamed.zip", "zip", "zipfile", lambda _: zipped(zipfile.ZIP_STORED, streamed=True))
case("zip64.zip", "zip", "zipfile", lambda _: zip64())
case("app.apk", "zip", "zipfile", lambda _: zipped(zipfile.ZIP_DEFLATED, APK), APK)
case("stored.bsp", "bsp", f"{LAID_OUT} and zipfile", lambda _: source_map(zipfile.ZIP_STORED, 20, True))
case("lzma-l4d2.bsp", "bsp", f"{LAID_OUT} and zipfile", lambda _: source_map(zipfile.ZIP_LZMA, 21, False))
case("zlib.psarc", "psarc", LAID_OUT, lambda _: psarc(b"zlib", zlib.compress))
case("lzma.psarc", "psarc", LAID_OUT, lambda _: psarc(b"lzma", to_lzma))
case("xz.psarc", "psarc", LAID_OUT, lambda _: psarc(b"lzma", lzma.compress))
case("names.cpk", "cpk", "cricodecs", lambda _: cri_pack(cpk.CpkPreset.FILENAME, NAMED), NAMED)
case("ids.cpk", "cpk", "cricodecs", lambda _: cri_pack(cpk.CpkPreset.ID, NUMBERED), NUMBERED)
case("wall.txt.gz", "gzip", "Python's gzip", lambda _: gzipped(WALL), {"wall.txt": WALL})
case("wall.dat", "zlib", "Python's zlib", lambda _: zlib.compress(WALL, 9), {"wall.dat": WALL})
case("godot3.zip", "zip", "Godot 3", godot, None)
case("godot3.pck", "pck", "Godot 3", godot, None)
case("godot3.x86_64", "pck", "Godot 3, on a stub", lambda path: godot(path, elf_stub()), None)
case("godot3.exe", "pck", "Godot 3, on a stub", lambda path: godot(path, pe_stub()), None)
case("format2.pck", "pck", "sourcepp", lambda path: fill(vpkpp.PCK.create(str(path), 2, 4, 2, 0)))
case("format3.pck", "pck", LAID_OUT, lambda _: godot4(3))
LIST.write_text("".join(json.dumps(entry) + "\n" for entry in cases.values()))
