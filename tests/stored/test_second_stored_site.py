import subprocess
import sys
from pathlib import Path

from django.db import connection

from tests.commands import environment

HERE = Path(__file__).parent


def test_a_site_stored_by_the_second_release_opens_whole(empty_database, tmp_path, exhaustive):
    backup = HERE / f"site-2-full.{connection.vendor}.zip"
    visit = subprocess.run(
        [sys.executable, "-m", "tests.stored.visit_second_site", backup, *["--exhaustive"] * exhaustive],
        env=environment(tmp_path, DJANGO_SETTINGS_MODULE="tests.settings", **empty_database),
        cwd=HERE.parents[1],
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert visit.returncode == 0, visit.stderr[-4000:]
    assert int(visit.stdout) > 100, "too few pages were opened"
