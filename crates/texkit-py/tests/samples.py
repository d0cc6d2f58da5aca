"""Files that other programs wrote, and their pixels as those programs give them."""

import json
from pathlib import Path

import numpy as np
from PIL import Image

ROOT = Path(__file__).parents[3]
TESTDATA = ROOT / "testdata"
WALL = TESTDATA / "sourcepp-dxt5.vtf"
CASES = [json.loads(line) for line in (TESTDATA / "cases.jsonl").read_text(encoding="utf-8").splitlines()]


def rgba(file):
    with Image.open(file) as image:
        return np.array(image.convert("RGBA"))


def noise(*shape):
    return np.random.default_rng(1).integers(0, 256, shape, np.uint8)


def ramp(height=16, width=24):
    y, x = np.mgrid[:height, :width]
    return np.stack([4 * x + y, 200 - 3 * x, 90 + x + y, np.full_like(x, 255)], axis=-1).astype(np.uint8)


def distance(a, b):
    assert a.shape == b.shape
    return np.abs(a.astype(float) - b).max()
