"""Lays out the model and the maps beside this script. They hold only the parts that name materials."""

import lzma
import struct
from pathlib import Path

HERE = Path(__file__).parent


def model() -> bytes:
    names = ["Crate", "shared/Metal"]
    folders = ["models\\Props\\", "/models/common/", ""]
    records = 408
    folder_table = records + 64 * len(names)
    file = bytearray(folder_table + 4 * len(folders))
    struct.pack_into("<4si", file, 0, b"IDST", 48)
    struct.pack_into("<4i", file, 204, len(names), records, len(folders), folder_table)
    for index, name in enumerate(names):
        record = records + 64 * index
        struct.pack_into("<i", file, record, len(file) - record)
        file += name.encode() + b"\0"
    for index, folder in enumerate(folders):
        struct.pack_into("<i", file, folder_table + 4 * index, len(file))
        file += folder.encode() + b"\0"
    struct.pack_into("<i", file, 76, len(file))
    return bytes(file)


def pack(data: bytes) -> bytes:
    """Valve's header, then the stream of a .lzma file."""
    alone = lzma.compress(data, lzma.FORMAT_ALONE)
    properties = alone[:5]
    stream = alone[13:]
    return b"LZMA" + struct.pack("<II", len(data), len(stream)) + properties + stream


def bsp(compressed: bool) -> bytes:
    file = bytearray(8 + 16 * 64 + 4)
    struct.pack_into("<4si", file, 0, b"VBSP", 20)

    def add(number: int, data: bytes) -> None:
        stored = pack(data) if compressed else data
        struct.pack_into("<4i", file, 8 + 16 * number, len(file), len(stored), 0, len(data) if compressed else 0)
        file.extend(stored)

    add(0, b'{\n"classname" "worldspawn"\n"skyname" "Dusk_01"\n}\n{\n"classname" "light"\n}\n\0')
    add(43, b"BRICK/WALL01\0maps/yard/metal/plate_0_64_-128\0")
    add(44, struct.pack("<2i", 0, 13))

    # The models' names, and then no leaves and no props. A last, empty game lump marks the end of a packed one.
    props = struct.pack("<i128s128s2i", 2, b"models/Props/Crate.mdl", b"models\\tree.mdl", 0, 0)
    stored = pack(props) if compressed else props
    start = len(file) + 36
    struct.pack_into("<2i", file, 8 + 16 * 35, len(file), 36 + len(stored))
    file += struct.pack("<i4s2H2i", 2, b"prps", compressed, 6, start, len(props))
    file += struct.pack("<4s2H2i", b"", 0, 0, start + len(stored) + compressed, 0)
    return bytes(file + stored)


(HERE / "crate.mdl").write_bytes(model())
(HERE / "yard.bsp").write_bytes(bsp(compressed=False))
(HERE / "yard-lzma.bsp").write_bytes(bsp(compressed=True))
