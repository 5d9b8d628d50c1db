"""Colors that keep text readable, by WCAG 2's measure of contrast. All are written #rrggbb."""

import re

AA_CONTRAST = 4.5
WHITE, BLACK = "#ffffff", "#000000"


def read_colour(text: str) -> str | None:
    found = re.fullmatch(r"#?([0-9a-f]{3}|[0-9a-f]{6})", text.strip().lower())
    if not found:
        return None
    return "#" + (found[1] if len(found[1]) == 6 else "".join(2 * digit for digit in found[1]))


def contrast(one: str, other: str) -> float:
    darker, lighter = sorted(map(_luminance, (one, other)))
    return (lighter + 0.05) / (darker + 0.05)


def text_on(colour: str) -> str:
    """One of the two always reaches AA: the worst case is 4.58."""
    return WHITE if contrast(colour, WHITE) >= AA_CONTRAST else BLACK


def as_text_on_white(colour: str) -> str:
    """The color, darkened as much as is needed to be readable on white."""
    while contrast(colour, WHITE) < AA_CONTRAST:
        colour = "#" + bytes(channel * 19 // 20 for channel in bytes.fromhex(colour[1:])).hex()
    return colour


def _luminance(colour: str) -> float:
    red, green, blue = (
        float(share / 12.92 if share <= 0.04045 else ((share + 0.055) / 1.055) ** 2.4)
        for share in (channel / 255 for channel in bytes.fromhex(colour[1:]))
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
