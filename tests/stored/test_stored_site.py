import subprocess
import sys
from pathlib import Path

import pytest
from django.db import connection

from tests.commands import environment

HERE = Path(__file__).parent


@pytest.mark.parametrize(
    ("site", "visitor"), [("site-1", "visit_site"), ("site-2", "visit_second_site")], ids=["0.1", "0.2"]
)
@pytest.mark.exhaustive
def test_a_site_stored_by_a_release_opens_whole(site, visitor, empty_database, tmp_path, exhaustive):
    backup = HERE / f"{site}.{connection.vendor}.zip"
    visit = subprocess.run(
        [sys.executable, "-m", f"tests.stored.{visitor}", backup, *["--exhaustive"] * exhaustive],
        env=environment(tmp_path, DJANGO_SETTINGS_MODULE="tests.settings", **empty_database),
        cwd=HERE.parents[1],
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert visit.returncode == 0, visit.stderr[-4000:]
    assert int(visit.stdout) > 100, "too few pages were opened"
