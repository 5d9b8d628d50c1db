"""Where templates and static files are: at the top of a checkout, or inside the installed package."""

from pathlib import Path

_TOP = Path(__file__).resolve().parent.parent
_HOME = _TOP / "tickdown" if (_TOP / "tickdown" / "static" / "fonts").is_dir() else _TOP
STATIC = _HOME / "static"
TEMPLATES = _HOME / "templates"
