"""Long lists show their recent rows, and page the rest."""

import sys
from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest


def page_of(request: HttpRequest, rows: Any, size: int) -> Page[Any]:
    """`?page=all` gives every row, so that a list's search and filters can cover them."""
    asked = request.GET.get("page")
    return Paginator(rows, sys.maxsize if asked == "all" else size).get_page(asked)
