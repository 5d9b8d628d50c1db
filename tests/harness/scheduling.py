"""How the tests are dealt to the workers."""

from xdist.scheduler import LoadScopeScheduling

# Each test here takes several seconds.
LONG = ("tests/access/", "tests/stored/", "tests/tickdown/commands/test_commands.py", "tests/browser/")


def longest_first(items):
    """So that no worker is left with a long one at the end. Live servers come before plain database tests."""
    live = {item.path for item in items if "transactional_db" in item.fixturenames}

    def rank(item):
        places = (place for place, start in enumerate(LONG) if item.nodeid.startswith(start))
        return next(places, len(LONG)), item.path not in live, "db" not in item.fixturenames

    return sorted(items, key=rank)


class ByFile(LoadScopeScheduling):
    """A file's tests share their set-up and their imports, so they go to one worker, unless they are long."""

    def _split_scope(self, nodeid):
        return nodeid if nodeid.startswith(LONG) else nodeid.partition("::")[0]
