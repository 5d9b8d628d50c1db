"""Good files, damaged at random from a fixed seed. A reader gives a result or its own kind of refusal."""

from contextlib import suppress
from pathlib import Path
from random import Random

import pytest

from auctions.product_sheets.sheets import read_products
from auctions.rulebooks.library import export_rulebook, read_rulebook
from auctions.rulebooks.preset_rules import presets
from bidding.simulation.scenario import read_scenario
from formats.errors import Unreadable
from formats.hours.catalog import series_in
from formats.hours.sources import sources_in
from settlement.proof.bundle import Unproven, unpack
from tests.formats.hours.test_hours import NOVEMBER, SHAPES, data_miner, read, truth
from tests.formats.hours.test_hours_shapes import DAILY, down, in_parts, starts
from tests.formats.reading.test_bounds import zipped
from tests.formats.reading.test_saved_files import PRODUCTS

ROOT = Path(__file__).parents[3]
SPLINTERS = [
    *(bytes([byte]) for byte in b'\0\n\r",;\t-:/*([{=\xff'),
    *(
        text.encode()
        for text in ("UTC", "EST", "kW", "1e999", "NaN", "9" * 50, "24:00", "²", "٣", "[" * 2000)
    ),
    *(text.encode() for text in ("0001-01-01", "9999-12-31 23:00", "+99:99", "UTC+24", "HE25", "\n\n", "-1")),
]
# The first days, which have the long one.
DAYS = dict(list(truth(NOVEMBER).items())[:80])


def listed_and_read(content):
    read(content, series=series_in(sources_in(content))[0].choices.series)


READERS = {
    "hours": (
        listed_and_read,
        lambda: [
            *(make(DAYS) for name, make in SHAPES.items() if name != "workbook"),
            data_miner(DAYS),
            down(NOVEMBER),
            in_parts("Start,MW", starts)[:3000],
            zipped(dict(list(DAILY.items())[:3])),
        ],
    ),
    "products": (read_products, lambda: [PRODUCTS.format("North").encode()]),
    "rulebook": (read_rulebook, lambda: [export_rulebook("Ours", presets()["dayton"].rules)]),
    "scenario": (
        read_scenario,
        lambda: [path.read_bytes() for path in sorted(ROOT.glob("examples/**/*.toml"))],
    ),
    "bundle": (
        unpack,
        lambda: [path.read_bytes() for path in sorted(ROOT.glob("tests/stored/**/*bundle*.zip"))],
    ),
}


def damaged(content, random):
    for _ in range(random.randint(1, 4)):
        # Headings and first rows decide the most.
        at = random.randint(0, min(len(content), random.choice([120, len(content)])))
        cut = random.choice([0, 0, 1, 4, 10, 60])
        content = (
            content[:at] + random.choice([*SPLINTERS, b"", content[at : at + 200]]) + content[at + cut :]
        )
    return content


@pytest.mark.parametrize("rounds", [60, pytest.param(1000, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize("name", READERS)
def test_a_damaged_file_is_read_or_refused(name, rounds):
    reader, make = READERS[name]
    samples, random = make(), Random(name)
    for _ in range(rounds):
        with suppress(Unreadable, Unproven):
            reader(damaged(random.choice(samples), random))
