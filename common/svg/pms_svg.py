"""Writes SVG that stands alone. An attribute's name is given with _ for -."""
from collections.abc import Iterable
from html import escape


def element(name: str, content: str | None = None, **attributes: object) -> str:
    """`content` is markup."""
    opening = " ".join([name, *(f'{key.replace("_", "-")}="{escape(str(value))}"'
                                for key, value in attributes.items())])
    return f"<{opening}/>" if content is None else f"<{opening}>{content}</{name}>"


def text(x: float, y: float, words: object, **attributes: object) -> str:
    return element("text", escape(str(words), quote=False), x=x, y=y, **attributes)


def document(width: int, height: int, parts: Iterable[str], **attributes: object) -> str:
    """On white, with each part on a line of its own."""
    background = element("rect", width=width, height=height, fill="white")
    return element("svg", "\n".join(["", background, *parts, ""]),
                   xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {width} {height}", width=width,
                   font_family="sans-serif", **attributes) + "\n"
