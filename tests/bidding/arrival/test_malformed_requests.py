"""A malformed request gets a refusal. It causes no server error, and holds no round."""

import json
import re
from dataclasses import replace
from datetime import timedelta
from random import Random
from urllib.parse import quote, urlencode

import pytest
from django.core.handlers.wsgi import WSGIHandler
from django.urls import get_resolver

from bidding.arrival.pools import serving_of
from bidding.models import Lapse
from tenants.access import walk
from tenants.now import now
from tenants.people.memberships import set_passphrase
from tests.bidding.arrival.stage import FORM, end_now, result_of_c
from tests.bidding.arrival.wire import FORM_TYPE, JSON_TYPE, Request, as_browser, as_program, send
from tests.reading import field_value

BID = json.dumps({"round": 1, "tranches": {"P1": 8}}).encode()
TEXTS = [
    *(
        "",
        " ",
        "\0",
        "a\0b",
        "\ud800",
        "é",
        "\U0001f600",
        "²",
        "٣",
        "-1",
        "0",
        "1.5",
        "1e400",
        "1e-400",
        "NaN",
    ),
    *("Infinity", "9" * 19, "9" * 5000, "a" * 3000, "%", "%s", "{0}", "'", '"', "\\", ":", "a:b:c", "\r\n"),
]
VALUES = [
    *TEXTS,
    None,
    True,
    -1,
    0,
    2**31,
    2**63,
    10**400,
    1.5,
    1e308,
    [],
    [[]],
    [None],
    {},
    {"\0": 1},
    {"": {}},
]
CHARSETS = ["ISO-8859-1", "utf-16", "utf-7", "hex", "idna", "unicode_escape", "undefined", "rot13", "x", ""]
CONTENT_TYPES = [
    *(f"{kind}; charset={name}" for kind in (FORM_TYPE, JSON_TYPE, "text/plain") for name in CHARSETS),
    *(f"multipart/form-data{tail}" for tail in ("", "; boundary=", "; boundary=é", '; boundary="a\\"b"')),
    *("", ";", "é/é", "a/b; c*=x''%41", "a/b; charset*=utf-8''%00", "a/b; c*=1; c*0=2", "a/b" + ";" * 2000),
]
HEADERS = [
    *("Accept", "Authorization", "Content-Length", "Cookie", "Host", "Idempotency-Key", "Origin", "Prefer"),
    *("Referer", "Transfer-Encoding", "X-CSRFToken", "X-Forwarded-For", "Content_Length", "Content_Type"),
]
HEADER_VALUES = [
    *TEXTS[:-1],
    "http://[",
    "a/b; q=x",
    "a/b; c*=x''%41",
    "Bearer é",
    "tickdown=é",
    'tickdown="\\000"',
]


def _escaped(text):
    return quote(text, safe="", errors="surrogatepass")


def _form(fields):
    return urlencode(fields, errors="surrogatepass").encode()


def _multipart(fields, tail=""):
    parts = (
        f'--b\r\nContent-Disposition: form-data; name="{k}"{tail}\r\n\r\n{v}\r\n' for k, v in fields.items()
    )
    return f"{''.join(parts)}--b--\r\n".encode(errors="surrogatepass")


def _spoiled_value(luck, value):
    if isinstance(value, dict) and luck.random() < 0.9:
        name = luck.choice([*value, *value, luck.choice(TEXTS)])
        return value | {name: _spoiled_value(luck, value.get(name))}
    if isinstance(value, list) and luck.random() < 0.8:
        return [_spoiled_value(luck, each) for each in value]
    return luck.choice(VALUES)


def _spoiled(luck, request, fields):
    is_json = request.path.startswith("/api/")
    encode = (lambda value: json.dumps(value).encode()) if is_json else _form
    request = replace(request, body=encode(fields), is_chunked=luck.random() < 0.2)
    request.headers = request.headers | {"Idempotency-Key": luck.random()}
    bad_fields = fields | {luck.choice([*fields, "reviewed"]): luck.choice(TEXTS)}
    cut = luck.randrange(len(request.body) + 1)
    match luck.randrange(12):
        case 0:
            request.headers["Content-Type"] = luck.choice(CONTENT_TYPES)
            request.path += "&a=%5Cx00" if "?" in request.path else "?a=%5Cx00"
        case 1:
            request.headers[luck.choice(HEADERS)] = luck.choice([*HEADER_VALUES[:9], *HEADER_VALUES[15:]])
        case 2:
            text = luck.choice([_escaped(luck.choice(TEXTS)), "é", "%ff", "&" * 3000])
            request.path = (
                f"{request.path.partition('?')[0]}?{luck.choice(['call', 'format', 'next'])}={text}"
            )
        case 3:
            step = luck.choice(list(re.finditer(r"[^/]+", request.path)))
            request.path = request.path.replace(step[0], _escaped(luck.choice(TEXTS)), 1)
        case 4:
            request.method = luck.choice(["GET", "HEAD", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE"])
        case 5:
            tail = luck.choice([b"", b"\xff", b"\0", b"[" * 5000, b"&a" * 3000, luck.randbytes(20)])
            request.body = request.body[:cut] + tail
        case 6:
            request.headers["Content-Type"] = "multipart/form-data; boundary=b"
            tail = luck.choice(
                ["", '; filename="\0"', "; filename*=x''%41", "\r\nContent-Transfer-Encoding: base64"]
            )
            request.body = _multipart(bad_fields, tail)[: luck.choice([None, cut])]
        case _:
            request.body = encode(_spoiled_value(luck, fields) if is_json else bad_fields)
    return request


def _sound_requests(stage, run):
    """Each timed route, with the fields that it expects. The pauses are for a round that has not come."""
    programme, bidder = stage.programme, run.bidder("A")
    supplier, desk = programme.supplier("A"), programme.client(programme.desk)
    set_passphrase(supplier, "three plain words")
    call = {
        "caller": bidder.company.memberships.get().pk,
        "passphrase": "three plain words",
        "channel": "phone",
    }
    backup_bid = desk.post(run.url("check-caller", bidder.pk), call).url
    reviewed = field_value(programme.client(supplier).post(run.url("bid"), FORM), "reviewed")
    browser, at_desk, at_console = (
        as_browser(programme, actor) for actor in (supplier, programme.desk, programme.manager)
    )
    program = as_program(programme.token(supplier, "bid"))
    manager = as_program(programme.token(programme.manager, "manage"))
    bid = {"round": 1, "tranches": {"P1": 8}, "exit_price": None, "replaces": ""}
    offers = {"round": 1, "offers": [{"tranches": 1, "price": "50.00"}]}
    pause = {"round": 7, "minutes": 5, "reason": "A test"}
    return [
        (Request(run.url("room"), headers=browser), FORM),
        (Request(run.url("bid"), headers=browser), FORM),
        (Request(run.url("bid"), headers=browser), {"reviewed": reviewed}),
        (Request(run.url("extension", 7), headers=browser), {"round": 7}),
        (Request(run.url("check-caller", bidder.pk), headers=at_desk), call),
        (Request(backup_bid, headers=at_desk), FORM),
        (Request(run.url("pause"), headers=at_console), pause),
        (Request(run.api_url(), headers=program, method="GET"), {}),
        *(
            (Request(run.api_url(path), headers=program), fields)
            for path in ("bids/", "bids/validate/")
            for fields in (bid, offers)
        ),
        (Request(run.api_url("extension/"), headers=program), {"round": 7}),
        (Request(run.api_url("controls/pause/"), headers=manager), pause),
    ]


def _timed_routes():
    return {route for route, each in walk(get_resolver().url_patterns) if serving_of(each.callback).is_timed}


def _closes_unheld(run):
    end_now(run)
    return result_of_c(run).defaulted and not Lapse.objects.exists()


def test_fuzzing_every_timed_route_causes_no_server_error_and_no_hold(stage, exhaustive):
    run, luck = stage.auction(), Random(20)
    sound = _sound_requests(stage, run)
    assert {get_resolver().resolve(each.path.partition("?")[0]).route for each, _ in sound} == _timed_routes()
    failures = []
    for request, fields in sound * (250 if exhaustive else 25):
        spoiled = _spoiled(luck, request, fields)
        if luck.random() < 0.15:
            spoiled.headers |= {"Authorization": "Bearer forged", "Cookie": f"csrftoken={'x' * 32}"}
        if send(stage.site, spoiled)[0] >= 500:
            failures.append(bytes(spoiled)[:900])
    assert not failures
    assert _closes_unheld(run)


def test_no_content_type_causes_a_server_error_or_a_hold(stage):
    run = stage.auction()
    for actor in (None, stage.programme.supplier("A")):
        for content_type in CONTENT_TYPES:
            headers = as_browser(stage.programme, actor) | {"Content-Type": content_type}
            status, _ = send(stage.site, Request(f"{run.url('bid')}?a=b", _form(FORM), headers))
            assert status < 500, content_type
    assert _closes_unheld(run)


def test_a_form_must_be_utf_8_but_json_may_name_any_charset(stage):
    run, supplier = stage.auction(), stage.programme.supplier("C")
    form = as_browser(stage.programme, supplier) | {"Content-Type": f"{FORM_TYPE}; charset=ISO-8859-1"}
    status, text = send(stage.site, Request(run.url("bid"), _form(FORM), form))
    assert status == 400 and "UTF-8" in text
    headers = as_program(stage.programme.token(supplier, "bid"))
    headers["Content-Type"] += "; charset=ISO-8859-1"
    assert send(stage.site, Request(run.api_url("bids/"), BID, headers))[0] == 201


def test_an_error_that_escapes_django_before_any_bid_is_read_holds_nothing(stage, monkeypatch):
    run = stage.auction()
    monkeypatch.setattr(WSGIHandler, "request_class", None)
    assert stage.api_bid(run)().status_code == 500
    assert _closes_unheld(run)


def test_a_nul_is_refused_wherever_it_is(stage):
    run, supplier = stage.auction(), stage.programme.supplier("C")
    program, browser = (
        as_program(stage.programme.token(supplier, "bid")),
        as_browser(stage.programme, supplier),
    )
    multipart = browser | {"Content-Type": "multipart/form-data; boundary=b"}
    for request in (
        Request(run.api_url("bids/a%00b/receipt/"), headers=program, method="GET"),
        Request(f"{run.url('room')}?a=%00", headers=browser, method="GET"),
        Request("/accounts/login/", _form({"login": "a\0@north.example", "password": "x"}), browser),
        Request(run.url("bid"), _multipart(FORM | {"round": "\0"}), multipart),
        Request(run.api_url("bids/"), rb'{"round": 1, "tranches": {"P\u0000": 1}}', program),
    ):
        status, text = send(stage.site, request)
        assert status == 400 and "U+0000" in text, request
    assert send(stage.site, Request(run.api_url("bids/"), BID, program | {"Idempotency-Key": "\0"}))[0] == 400


def test_a_chunked_body_is_read(stage):
    run, supplier = stage.auction(), stage.programme.supplier("C")
    program, browser = (
        as_program(stage.programme.token(supplier, "bid")),
        as_browser(stage.programme, supplier),
    )
    status, text = send(stage.site, Request(run.url("bid"), _form(FORM), browser, is_chunked=True))
    assert status == 200 and 'name="reviewed"' in text
    assert send(stage.site, Request(run.api_url("bids/"), BID, program, is_chunked=True))[0] == 201
    assert run.bidder("C").bids.get().bid.total == 8


def test_a_chunked_start_keeps_its_time(stage):
    programme = stage.programme
    run, opens_at = programme.auction(start=False), now().replace(microsecond=0) + timedelta(hours=1)
    headers = as_program(programme.token(programme.manager, "manage"))
    body = json.dumps({"opens_at": opens_at.isoformat()}).encode()
    assert send(stage.site, Request(run.api_url("controls/start/"), body, headers, is_chunked=True))[0] < 300
    assert run.round.opens_at == opens_at


@pytest.mark.parametrize("is_chunked", [False, True])
def test_a_timed_request_may_not_be_large_enough_to_queue_among_uploads(stage, is_chunked):
    run = stage.auction()
    request = Request(run.api_url("bids/"), b" " * (2**20 + 1), is_chunked=is_chunked)
    status, text = send(stage.site, request)
    assert status == 413 and "1 MB" in json.loads(text)["message"]


def test_a_header_with_underscores_cannot_stand_for_one_with_hyphens(stage, monkeypatch):
    seen, request_class = [], WSGIHandler.request_class
    monkeypatch.setattr(
        WSGIHandler, "request_class", lambda _, meta: seen.append(meta) or request_class(meta)
    )
    headers = {"X-Forwarded-For": "192.0.2.1", "X_Forwarded_For": "203.0.113.9", "X-Forwarded_Proto": "https"}
    assert send(stage.site, Request("/", headers=headers, method="GET"))[0] == 200
    assert seen[0]["HTTP_X_FORWARDED_FOR"] == "192.0.2.1" and "HTTP_X_FORWARDED_PROTO" not in seen[0]
