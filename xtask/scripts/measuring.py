"""What the benchmarks of whole commands share. The first argument of the script that imports it is the command."""

import os
import shutil
import struct
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

TEXKIT = os.path.abspath(sys.argv[1])
# A folder in memory keeps the disk out of the figures.
SCRATCH = tempfile.TemporaryDirectory(dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else None)
FOLDER = Path(SCRATCH.name)
MIB = 1 << 20
HEADING = "| Work | Measured | Target | Holds |\n|---|---|---|---|"


@dataclass
class Cost:
    cpu: float
    peak: int


def once(args: tuple[object, ...]) -> Cost:
    """GNU time starts the command, so that its peak does not include Python's."""
    shutil.rmtree(FOLDER / "out", ignore_errors=True)
    force = [] if args[0] in ("info", "validate") else ["--force"]
    command = ["/usr/bin/time", "-f", "%M", "-o", "peak", TEXKIT, *map(str, args), "-q", *force]
    _, status, usage = os.wait4(subprocess.Popen(command, cwd=FOLDER, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"{command} failed")
    return Cost(usage.ru_utime + usage.ru_stime, 1024 * int((FOLDER / "peak").read_text()))


def texkit(*args: object, runs: int = 5, calls: int = 1) -> Cost:
    """The best of some runs, each the mean of some calls.

    A short call can fall wholly into a moment when the machine is fast, and a long one cannot. So the
    smaller side of a ratio gets as many calls as make its run as long as the other's.
    """
    costs = [[once(args) for _ in range(calls)] for _ in range(runs)]
    return Cost(
        min(fmean(call.cpu for call in run) for run in costs),
        min(call.peak for run in costs for call in run),
    )


def row(work: str, measured: str, target: str, holds: bool) -> None:
    print(f"| {work} | {measured} | {target} | {'yes' if holds else '**no**'} |", flush=True)


def growth_row(part: str, baseline: Cost, small: Cost, large: Cost) -> None:
    """Compares the costs of some data and of ten times as much, each over the cost of next to none."""
    # A smaller side that is lost in the baseline's noise shows nothing, and so does not hold.
    work = small.cpu - baseline.cpu
    slower = (large.cpu - baseline.cpu) / work if work > baseline.cpu / 2 else float("inf")
    before, after = (max(cost.peak - baseline.peak, 0) / MIB for cost in (small, large))
    # Peaks are known only to about a MiB, since the pages of the program itself count too.
    row(f"Ten times the {part}", f"{slower:.1f}x the time; {before:.1f} to {after:.1f} MiB over the baseline", "10x, within 10%",
        slower <= 11 and after <= 11 * max(before, 1))


def copies(name: str, count: int, source: str) -> str:
    for number in range(count):
        path = FOLDER / name / str(number // 200) / f"{number}.vtf"
        path.parent.mkdir(parents=True, exist_ok=True)
        os.link(FOLDER / source, path)
    return name


def write_pck(name: str, files: dict[str, bytes | int]) -> None:
    """A pack of Godot 3. A number stands for that many zeros."""
    names = [f"res://{path}".encode().ljust(64, b"\0") for path in files]
    offset = 88 + sum(4 + len(path) + 32 for path in names)
    with open(FOLDER / name, "wb") as pack:
        pack.write(b"GDPC" + struct.pack("<4I64xI", 1, 3, 2, 0, len(files)))
        for path, data in zip(names, files.values()):
            size = data if isinstance(data, int) else len(data)
            pack.write(struct.pack("<I", len(path)) + path + struct.pack("<2Q16x", offset, size))
            offset += size
        for data in files.values():
            pack.seek(data, os.SEEK_CUR) if isinstance(data, int) else pack.write(data)
        pack.truncate(offset)
