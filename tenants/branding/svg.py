"""An SVG cut down to shapes and text: no script, no links, nothing fetched."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from formats.errors import Unreadable
from formats.reading.tables import decode

MAX_SVG_BYTES = 500_000
MAX_SHAPES = 3000
_MAX_DEPTH = 40
_SVG = "http://www.w3.org/2000/svg"
_XLINK_HREF = "{http://www.w3.org/1999/xlink}href"
_DRAWING = {
    *("svg", "g", "defs", "symbol", "use", "style", "clipPath", "mask", "text", "tspan"),
    *("path", "rect", "circle", "ellipse", "line", "polyline", "polygon"),
    *("linearGradient", "radialGradient", "stop"),
}
_NOTES = {"title", "desc", "metadata"}
# A backslash could spell any of the others.
_FETCHES = re.compile(r"""url\(\s*+['"]?+(?!#)|@import|image-set|\\""", re.IGNORECASE)
_REFERENCE = re.compile(r"""(?:^|url\(\s*['"]?)#([^\s'")]+)""")
_LENGTH = re.compile(r"([\d.]+)[a-z]*")


def clean_svg(content: bytes) -> bytes:
    if len(content) > MAX_SVG_BYTES:
        raise _refusal(f"is larger than the limit of {MAX_SVG_BYTES // 1000} kB")
    text = decode(content)
    if "<!ENTITY" in text:
        raise _refusal("declares entities")
    try:
        root = ElementTree.fromstring(text.strip())
    except ElementTree.ParseError as error:
        raise Unreadable(f"This is not a valid SVG image: {error}.") from None
    if root.tag not in ("svg", f"{{{_SVG}}}svg"):
        raise Unreadable("This is not an SVG image.")
    clean = _cleaned(root, 0)
    _limit_repeats(clean)
    clean.set("xmlns", _SVG)
    if "viewBox" not in clean.attrib:
        width, height = (_LENGTH.fullmatch(clean.get(side, "")) for side in ("width", "height"))
        if not (width and height):
            raise _refusal("has no size (a viewBox, or a width and height)")
        clean.set("viewBox", f"0 0 {width[1]} {height[1]}")
    return ElementTree.tostring(clean, encoding="unicode").encode()


def _refusal(problem: str) -> Unreadable:
    return Unreadable(f"The SVG {problem}. Export it as a plain SVG of shapes, or as a PNG.")


def _cleaned(element: Element, depth: int) -> Element:
    name = element.tag.removeprefix(f"{{{_SVG}}}")
    if name == "script" or any(key.lower().startswith("on") for key in element.attrib):
        raise _refusal("contains a script")
    if name not in _DRAWING:
        raise _refusal(f"contains a <{name[:30]}> element, which is not allowed in a logo")
    if depth > _MAX_DEPTH:
        raise _refusal("is nested too deeply")
    attributes = {"href" if key == _XLINK_HREF else key: value for key, value in element.attrib.items()}
    clean = Element(name, {key: value for key, value in attributes.items() if not key.startswith("{")})
    clean.text, clean.tail = element.text, element.tail
    styles = [*clean.attrib.values(), "".join(element.itertext()) if name == "style" else ""]
    if not clean.get("href", "#").startswith("#") or any(map(_FETCHES.search, styles)):
        raise _refusal("refers to an external resource")
    for child in element:
        own_name = child.tag.removeprefix(f"{{{_SVG}}}")
        # Editors leave their notes in namespaces of their own.
        if own_name not in _NOTES and not own_name.startswith("{"):
            clean.append(_cleaned(child, depth + 1))
    return clean


def _limit_repeats(root: Element) -> None:
    """A few lines that repeat each other can stand for billions of shapes, and would stall every PDF."""
    by_id = {element.get("id"): element for element in root.iter()}
    waiting, drawn = [root], 0
    while waiting:
        element, drawn = waiting.pop(), drawn + 1
        if drawn > MAX_SHAPES:
            raise _refusal(f"draws more than {MAX_SHAPES:,} shapes")
        waiting.extend(element)
        waiting.extend(
            by_id[name]
            for value in element.attrib.values()
            for name in _REFERENCE.findall(value)
            if name in by_id
        )
