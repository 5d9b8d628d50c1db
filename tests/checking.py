"""Going on past a page's warnings, and through the checking page, as a person would."""

import html
import re


def answers(response, reason="It is meant"):
    """What the page would post besides its form: the step as shown, and a reason for each warning."""
    page = response.content.decode()
    hidden = re.findall(r'name="(checked|warned)" value="([^"]*)"', page)
    reasons = dict.fromkeys(re.findall(r'name="(because-[^"]+)"', page), reason)
    return {name: html.unescape(value) for name, value in hidden} | reasons


def go_on(client, url, data=None, *, reason="It is meant", **options):
    first = client.post(url, data or {}, **options)
    more = answers(first, reason)
    return client.post(url, (data or {}) | more, **options) if more else first
