"""Short texts that are equal where contents are. All are SHA-256, or its first digits."""

import hashlib
import json
from functools import lru_cache
from pathlib import Path
from typing import Any

_DIGITS = 16
_BLOCK = 2**20  # bytes of a file that are hashed at a time


def fingerprint(content: Any) -> str:
    """Of bytes, or of plain data."""
    if not isinstance(content, bytes):
        content = json.dumps(content, default=str).encode()
    return hashlib.sha256(content).hexdigest()[:_DIGITS]


def file_checksum(path: Path) -> str:
    """As `sha256sum` prints it. A file is read again only once it has changed."""
    status = path.stat()
    return _checksum(path, status.st_dev, status.st_ino, status.st_ctime_ns, status.st_size)


@lru_cache(maxsize=1024)
def _checksum(path: Path, *_version: int) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            digest.update(block)
    return digest.hexdigest()
