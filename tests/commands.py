"""Running the `tickdown` command as a user would, away from the tests' own settings."""

import os
import subprocess
import sys


def environment(folder, **more):
    clean = {
        k: v
        for k, v in os.environ.items()
        if not k.startswith(("TICKDOWN_", "DJANGO_", "DATABASE_", "REDIS_"))
    }
    return clean | {"TICKDOWN_DATA_DIR": str(folder / "data")} | more


def tickdown(folder, *arguments, **variables):
    command = [sys.executable, "-m", "tickdown", *map(str, arguments)]
    return subprocess.run(
        command,
        env=environment(folder, **variables),
        capture_output=True,
        text=True,
        stdin=subprocess.DEVNULL,
        timeout=240,
    )
