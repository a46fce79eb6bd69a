"""HTML in which text stays text: a plain `str` is escaped, and only `tag` makes markup."""

import base64
import hashlib
import json
import re
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

from throng_sim import __version__
from throng_sim.report.wording import legible

WEB = Path(__file__).with_name("web")

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_VOID = ("input", "meta", "link", "wbr")
_MODULE_SYNTAX = re.compile(r'^import [^;]* from "\./\w+\.js";\n|^export ', re.MULTILINE)


class Markup(str):
    """HTML that is to be written as it is."""


Content = str | None | Iterable["Content"]


def tag(element: str, /, *content: Content, **attributes: object) -> Markup:
    """In an attribute's name `_` stands for `-`, or for nothing at its end. None leaves it out."""
    opening = element + "".join(
        f' {name.rstrip("_").replace("_", "-")}="{_html(str(value))}"'
        for name, value in attributes.items()
        if value is not None
    )
    closing = "" if element in _VOID else f"{_html(content)}</{element}>"
    return Markup(f"<{opening}>{closing}")


def _html(content: Content) -> str:
    if isinstance(content, str):
        return content if isinstance(content, Markup) else escape(legible(content))
    return "".join(map(_html, content or ()))


def template(name: str) -> Markup:
    return Markup((WEB / name).read_text(encoding="utf-8"))


def json_block(name: str, data: Any) -> Markup:
    """With no `<` in it, nothing can end the element early."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return tag("script", Markup(text), type="application/json", id=name)


def heading(title: str, verdict: str, tone: str, *lines: str | None) -> Markup:
    """`tone` is `good`, `bad` or `plain`."""
    return tag(
        "header",
        tag("h1", tag("span", verdict, class_="badge"), " ", tag("bdi", title)),
        (tag("p", line) for line in lines if line),
        class_=tone,
    )


def document(title: str, *body: Content, modules: Iterable[str] = ()) -> str:
    """A whole page, which may load nothing, and run only the `modules` of `web/`.

    They are joined in the order given, without their imports and exports. So they need no build
    step, but their top-level names must differ.
    """
    script = "".join(_MODULE_SYNTAX.sub("", template(f"{name}.js")) for name in modules)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"{_POLICY}; script-src 'sha256-{digest}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("title", title),
        tag("link", rel="icon", href="data:,"),
        tag("style", template("style.css")),
    )
    footer = tag("footer", f"Written by throng_sim {__version__}")
    code = tag("script", Markup(script), type="module") if script else None
    return f"<!doctype html>\n{tag('html', head, tag('body', body, footer, code), lang='en')}\n"
