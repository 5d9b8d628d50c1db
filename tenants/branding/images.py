"""Checking a logo. What is kept is written afresh, so nothing but the picture survives."""

import io
from dataclasses import dataclass

from formats.errors import Unreadable
from formats.reading.limits import MEGABYTE
from tenants.branding.svg import clean_svg

MAX_LOGO_BYTES = 5 * MEGABYTE
MAX_PIXELS = 25_000_000
_KEPT_SIZE = (960, 240)
_FORMATS = ("PNG", "JPEG", "GIF", "WEBP")
_NOT_AN_IMAGE = "This is not a PNG, JPEG, GIF, WebP or SVG image."
_TOO_MANY_PIXELS = f"The image has more than {MAX_PIXELS // 10**6} million pixels. Save a smaller one."


@dataclass(frozen=True, slots=True)
class Picture:
    content: bytes
    content_type: str


def read_logo(content: bytes) -> Picture:
    """By what the file holds, whatever its name says."""
    if content[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<"):
        return Picture(clean_svg(content), "image/svg+xml")
    return Picture(_as_png(content), "image/png")


def _as_png(content: bytes) -> bytes:
    from PIL import Image, ImageOps, UnidentifiedImageError

    try:
        Image.open(io.BytesIO(content), formats=_FORMATS).verify()
        with Image.open(io.BytesIO(content), formats=_FORMATS) as opened:
            if opened.width * opened.height > MAX_PIXELS:
                raise Unreadable(_TOO_MANY_PIXELS)
            image = ImageOps.exif_transpose(opened)
            if image.mode == "I;16":
                image = image.point(lambda level: level / 257)
            image = image.convert("RGBA")
    except Unreadable:
        raise
    except UnidentifiedImageError:
        raise Unreadable(_NOT_AN_IMAGE) from None
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise Unreadable(_TOO_MANY_PIXELS) from None
    except (OSError, SyntaxError, ValueError):
        raise Unreadable(
            "The image is damaged or incomplete. Save it again and upload the new file."
        ) from None
    # A clear margin would shrink the logo in the top bar.
    image = image.crop(image.getbbox())
    image.thumbnail(_KEPT_SIZE)
    on_white = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("L")
    if not any(on_white.histogram()[:240]):
        raise Unreadable(
            "The image is blank or all white, and a logo is shown on white. Use a darker version."
        )
    image.info.clear()
    output = io.BytesIO()
    image.save(output, "PNG")
    return output.getvalue()
