"""A small map on disk, for tests to spoil in one way at a time."""

import numpy as np

GREY = np.array([[0, 254, 254, 205], [254, 254, 0, 205], [0, 0, 254, 254]], np.uint8)
CELLS = [[100, 100, 0, 0], [0, 0, 100, -1], [100, 0, 0, -1]]  # bottom row first
KEYS = {
    "image": "room.pgm",
    "resolution": "0.05",
    "origin": "[-1.5, 2.25, 0.5]",
    "negate": "0",
    "occupied_thresh": "0.65",
    "free_thresh": "0.196",
}


def pgm(grey):
    return b"P5\n%d %d\n255\n" % grey.shape[::-1] + grey.tobytes()


def write_map(folder, grey=GREY, encoding="utf-8", **changes):
    """room.yaml and room.pgm. `changes` are written as they are; None leaves a key out."""
    (folder / "room.pgm").write_bytes(pgm(np.array(grey, np.uint8)))
    lines = [f"{key}: {text}\n" for key, text in (KEYS | changes).items() if text is not None]
    (folder / "room.yaml").write_text("".join(lines), encoding)
    return folder / "room.yaml"
