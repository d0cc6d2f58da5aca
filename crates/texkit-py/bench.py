"""Times the installed package against its targets. Each time is the best of several, by the clock, on one thread."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sourcepp import vtfpp

import texkit

Pixels = NDArray[np.uint8]

TURNS = 3
RUNS = 5


def picture(side: int) -> Pixels:
    """Waves with grain, so that no block is flat."""
    y, x = np.mgrid[:side, :side]
    waves = np.stack([np.sin(x / period + y / (period + 20)) for period in (17, 31, 53, 97)], axis=-1)
    grain = np.random.default_rng(0).normal(0, 6, waves.shape)
    return np.asarray(np.clip(128 + 100 * waves + grain, 0, 255), np.uint8)


def best(work: Callable[[], object]) -> float:
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(ours: Callable[[], float], other: Callable[[], float]) -> tuple[float, float]:
    """Taking turns spreads the machine's drift over both."""
    turns = [(ours(), other()) for _ in range(TURNS)]
    return min(turn[0] for turn in turns), min(turn[1] for turn in turns)


def decoding(pixels: Pixels) -> tuple[float, float]:
    data = texkit.create(pixels, "vtf", format="dxt5", mips="all", quality="fast").to_bytes()

    def ours() -> Pixels:
        return texkit.open(data).decode()

    def rival() -> Pixels:
        return np.frombuffer(vtfpp.VTF(data).get_image_data_as_rgba8888(), np.uint8).reshape(pixels.shape)

    if np.abs(ours().astype(int) - rival()).max() > 1:
        sys.exit("texkit and sourcepp give different pixels")
    return in_turns(partial(best, ours), partial(best, rival))


def encoding(pixels: Pixels, format: str, profile: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pixels")
        pixels.tofile(path)
        manifest = Path(__file__).with_name("Cargo.toml")
        command = ["cargo", "run", "--quiet", "--profile", profile, "--manifest-path", str(manifest)]
        command += ["--example", "encode", "--", str(path), format, str(RUNS)]
        return in_turns(
            partial(best, lambda: texkit.encode_blocks(pixels, format)),
            lambda: float(subprocess.check_output(command, env=os.environ | {"RAYON_NUM_THREADS": "1"})),
        )


def threads(pixels: Pixels) -> tuple[float, float]:
    encode = partial(texkit.encode_blocks, format="bc7", quality="fast")
    with ThreadPoolExecutor(2) as pool:
        return in_turns(
            partial(best, lambda: list(pool.map(encode, [pixels] * 2))),
            partial(best, lambda: list(map(encode, [pixels] * 2))),
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=2048, help="the picture's width and height")
    parser.add_argument("--profile", default="release", help="the Cargo profile that the package was built with")
    arguments = parser.parse_args()
    pixels = picture(arguments.side)
    texkit.set_threads(1)
    rows = [
        ("DXT5, from bytes to an array", "sourcepp", decoding(pixels), 3.0),
        ("Encoding BC1", "the Rust call", encoding(pixels, "bc1", arguments.profile), 1 / 1.1),
        ("Encoding BC7", "the Rust call", encoding(pixels, "bc7", arguments.profile), 1 / 1.1),
        ("BC7 at `fast`, twice, on two Python threads", "one thread", threads(pixels), 1.7),
    ]
    print(f"| At {arguments.side}x{arguments.side} | Time | Against | Its time | Speed | Target | Met |")
    print("|---|--:|---|--:|--:|--:|---|")
    for case, against, (ours, other), target in rows:
        times = f"{ours * 1000:.1f} ms | {against} | {other * 1000:.1f} ms"
        print(
            f"| {case} | {times} | {other / ours:.2f}x | {target:.2f}x | {'yes' if other / ours >= target else 'no'} |"
        )
    return int(any(other / ours < target for _, _, (ours, other), target in rows))


if __name__ == "__main__":
    sys.exit(main())
