"""Values and users' texts, as messages, tables and pages show them."""

import json
import re
from typing import Any

_TERMINAL_CODE = re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]")  # a control sequence of ECMA-48
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")  # XML 1.0, 2.2


def shown(value: Any) -> str:
    if value is None:
        return "no value"
    return f"{value:.6g}" if isinstance(value, float) else json.dumps(value)


def legible(text: str) -> str:
    """Without colour codes, and with what XML or UTF-8 cannot hold spelt out, as `\\x00`."""
    return _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], _TERMINAL_CODE.sub("", text))
