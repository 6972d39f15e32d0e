"""The tables of `medoids.py`, as float32 .npy files that are kept between runs."""

import gzip
import json
from pathlib import Path

import numpy as np

from harness import SCRATCH

CLUSTERS = 300
BLOCK = 50_000
GET_FASHION = "Install Debian's dataset-fashion-mnist, or give train-images-idx3-ubyte.gz with --fashion."
GET_TOKENS = (
    "Run `pip download --no-deps wordllama`, unzip the wheel, "
    "and give its l2_supercat_256.safetensors with --tokens."
)


class MissingData(Exception):
    pass


def kept(name, make):
    path = SCRATCH / f"{name}.npy"
    if not path.exists():
        SCRATCH.mkdir(exist_ok=True)
        draft = path.with_suffix(".part.npy")
        np.save(draft, make().astype(np.float32, copy=False))
        draft.rename(path)
    return path


def contents(path: Path, remedy: str) -> bytes:
    if not path.is_file():
        raise MissingData(f"there is no file {path}. {remedy}")
    return path.read_bytes()


def fashion(path):
    """Fashion-MNIST's training images (Zalando Research)."""
    images = gzip.decompress(contents(path, GET_FASHION))
    return np.frombuffer(images, np.uint8, offset=16).reshape(60_000, 784)


def tokens(path):
    """WordLlama's token embeddings. The file has a header's length, that header in JSON, and the numbers."""
    stored = contents(path, GET_TOKENS)
    header_end = 8 + int.from_bytes(stored[:8], "little")
    start, end = json.loads(stored[8:header_end])["embedding.weight"]["data_offsets"]
    return np.frombuffer(stored[header_end + start : header_end + end], "<f2").reshape(32_000, 256)


def clustered(rows, columns, spread):
    """Normal clusters of sizes by Zipf's law, and widths around `spread`; their centres' spread is 1.

    The clusters do not depend on the number of rows.
    """
    random = np.random.default_rng(0)
    centres = random.standard_normal((CLUSTERS, columns))
    widths = spread * random.uniform(0.5, 1.5, (CLUSTERS, 1))
    shares = 1 / np.arange(1, CLUSTERS + 1)
    table = np.empty((rows, columns), np.float32)
    for start in range(0, rows, BLOCK):
        block = table[start : start + BLOCK]
        labels = random.choice(CLUSTERS, len(block), p=shares / shares.sum())
        block[:] = centres[labels] + widths[labels] * random.standard_normal(block.shape)
    return table
