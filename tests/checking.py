"""Going on past a page's warnings, and through the checking page, as a person would."""

import html
import re


def answers(response, reason="It is meant"):
    """What the page would post besides its form: the step as shown, and a reason for each warning."""
    page = response.content.decode()
    hidden = re.findall(r'name="(checked|warned|kept)" value="([^"]*)"', page)
    reasons = dict.fromkeys(re.findall(r'name="(because-[^"]+|why)"', page), reason)
    return {name: html.unescape(value) for name, value in hidden} | reasons


def go_on(client, url, data=None, *, reason="It is meant", **options):
    """A correction's check comes after its warnings, so there may be two pages to answer."""
    data = data or {}
    response = client.post(url, data, **options)
    for _ in range(2):
        more = answers(response, reason)
        if more.items() <= data.items():
            break
        data = data | more
        response = client.post(url, data, **options)
    return response


def guards(response):
    """The hidden fields that tell a stale or repeated form."""
    found = re.findall(r'name="(opened|again)" value="([^"]*)"', response.content.decode())
    return {name: html.unescape(value) for name, value in found}
