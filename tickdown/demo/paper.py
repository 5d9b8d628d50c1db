"""Plain letter-size PDFs for the demo's documents.

They use the fonts that every reader has, and take a millisecond each. Laying out the demo's scores of
documents as HTML would take longer than all the rest of its start.
"""

import io
import textwrap
from collections.abc import Sequence

import pydyf
from django.core.files.base import ContentFile

_WIDTH, _HEIGHT, _MARGIN = 612, 792, 72
_RIGHT = _WIDTH - _MARGIN
_CHARACTERS_A_LINE = 94
_FIGURE_COLUMN = 76
_FONTS = {"plain": "Helvetica", "bold": "Helvetica-Bold", "script": "Times-Italic"}
_WIDTHS = dict.fromkeys(",. /:itl", 0.278) | dict.fromkeys("()-r", 0.333) | dict.fromkeys("MWm", 0.9)
_INK, _GREY, _NAVY = (0.1, 0.1, 0.1), (0.4, 0.4, 0.4), (0.08, 0.2, 0.36)
_FOOT = "This is a fictional document for the Tickdown demo. No such company, bank or commission exists."


def _width(text: str, size: float) -> float:
    """Exact for figures, which is what has to line up; near enough for their headings."""
    return size * sum(_WIDTHS.get(character, 0.556) for character in text)


class Paper:
    def __init__(self, issuer: str, title: str, subtitle: str) -> None:
        self.issuer, self.title = issuer, title
        self.pages: list[pydyf.Stream] = []
        self._turn_page()
        self._line(title, 34, "bold", 17)
        self._line(subtitle, 17, colour=_GREY)
        self.y -= 6

    def heading(self, text: str) -> None:
        self._make_room(80)
        self._line(text, 28, "bold", 11.5, _NAVY)

    def paragraph(self, text: str) -> None:
        self.y -= 5
        for line in textwrap.wrap(text, _CHARACTERS_A_LINE):
            self._line(line, 14)

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """Words in the first column, and figures in the others."""
        self.y -= 6
        for row in (header, *rows):
            font = "bold" if row is header else "plain"
            self._line(row[0], 16, font, 9.5)
            for place, cell in enumerate(reversed(row[1:])):
                self._write(cell, _RIGHT - place * _FIGURE_COLUMN - _width(cell, 9.5), self.y, font, 9.5)
            self._rule(self.y - 5, 0.8 if row is header else 0.15)
        self.y -= 8

    def signature(self, name: str, title: str) -> None:
        self._make_room(70)
        self._line(name, 42, "script", 18, _NAVY)
        self._line(f"{name}, {title}", 16, colour=_GREY)

    def file(self, name: str) -> "ContentFile[bytes]":
        pdf, output = pydyf.PDF(), io.BytesIO()
        pdf.info["Title"] = pydyf.String(self.title)
        fonts = {
            key: pydyf.Dictionary(
                {"Type": "/Font", "Subtype": "/Type1", "BaseFont": f"/{font}", "Encoding": "/WinAnsiEncoding"}
            )
            for key, font in _FONTS.items()
        }
        for page in self.pages:
            pdf.add_object(page)
            entries = {
                "Type": "/Page",
                "Parent": pdf.pages.reference,
                "MediaBox": pydyf.Array([0, 0, _WIDTH, _HEIGHT]),
                "Contents": page.reference,
                "Resources": pydyf.Dictionary({"Font": pydyf.Dictionary(fonts)}),
            }
            pdf.add_page(pydyf.Dictionary(entries))
        pdf.write(output)
        return ContentFile(output.getvalue(), name=f"{name}.pdf")

    def _turn_page(self) -> None:
        self.pages.append(pydyf.Stream())
        self.y: float = _HEIGHT - _MARGIN
        self._write(self.issuer, _MARGIN, self.y + 8, "bold", 10, _NAVY)
        self._rule(self.y, 1.2)
        self._write(f"{_FOOT} Page {len(self.pages)}.", _MARGIN, 44, "plain", 8, _GREY)

    def _make_room(self, height: float) -> None:
        if self.y - height < _MARGIN:
            self._turn_page()

    def _line(
        self, text: str, height: float, font: str = "plain", size: float = 10, colour: Sequence[float] = _INK
    ) -> None:
        self._make_room(height)
        self.y -= height
        self._write(text, _MARGIN, self.y, font, size, colour)

    def _write(
        self, text: str, x: float, y: float, font: str, size: float, colour: Sequence[float] = _INK
    ) -> None:
        page = self.pages[-1]
        page.set_color_rgb(*colour)
        page.begin_text()
        page.set_font_size(font, size)
        page.move_text_to(x, y)
        page.show_text_string(text.encode("cp1252", "replace"))
        page.end_text()

    def _rule(self, y: float, thickness: float) -> None:
        page = self.pages[-1]
        page.set_line_width(thickness)
        page.move_to(_MARGIN, y)
        page.line_to(_RIGHT, y)
        page.stroke()
