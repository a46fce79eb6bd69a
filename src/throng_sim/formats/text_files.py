"""Text as editors save it: UTF-8, UTF-16, UTF-32 or Windows-1252, with any line end."""

import math
import os
from typing import Any

from charset_normalizer import from_bytes

from throng_sim.core.errors import InputError, Problem

# Latin-1 takes the five bytes that Windows-1252 leaves undefined, so that any file has a reading.
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]
# Numbers and brackets look like noise to the library's test for prose, and it would refuse or
# misread small files. With nothing to weigh, it takes the first encoding that fits every byte.
_FIRST_THAT_FITS: dict[str, Any] = {"cp_isolation": _ENCODINGS, "steps": 1, "chunk_size": 1}
# For a file that begins with zero bytes, its test is needed to tell the width and the byte order.
_WIDE = ["utf_16", "utf_32", "utf_16_le", "utf_16_be", "utf_32_le", "utf_32_be", "latin_1"]


def read_bytes(path: str | os.PathLike[str], limit: int, *, head: int | None = None) -> bytes:
    """A file of at most `limit` bytes, or only its first `head` bytes."""
    try:
        with open(path, "rb") as stream:
            size = os.fstat(stream.fileno()).st_size  # 0 for a pipe or a device
            if size <= limit:
                content = stream.read(head or size or limit + 1)
                size = len(content)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(Problem(f"cannot be read: {cause}", file=os.fspath(path))) from None
    if size > limit:
        message = f"is larger than the limit of {limit / 2**20:g} MiB"
        raise InputError(Problem(message, file=os.fspath(path)))
    return content


def decoded(content: bytes, file: str = "") -> str:
    """The text, with `\\n` line ends. `file` is the name that a message gives it."""
    terms = {"cp_isolation": _WIDE} if b"\0" in content[:4] else _FIRST_THAT_FITS
    text = str(from_bytes(content, threshold=math.inf, preemptive_behaviour=False, **terms)[0])
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # DOS ends a file with Ctrl-Z
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (zero := text.find("\0")) >= 0:
        line = text.count("\n", 0, zero) + 1
        message = f"line {line}: holds a zero byte, so it is damaged, or is not text"
        raise InputError(Problem(message, file=file))
    return text
