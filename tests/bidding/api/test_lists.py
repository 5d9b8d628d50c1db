from datetime import date


def test_auctions_are_filtered_and_paged_only_on_request(programme):
    for month in (7, 8, 9):
        programme.auction([], {}, start=False, name=f"Month {month}", on=date(2027, month, 1))
    api = programme.api(programme.manager)

    def names(**query):
        return [each["name"][-1] for each in api.get("/api/v1/auctions/", query).json()]

    assert names() == names(status="preparing") == names(limit="", unknown="1") == ["9", "8", "7"]
    assert names(limit=1, offset=1) == names(first_date="2027-08-01", last_date="2027-08-31") == ["8"]
    assert names(offset=3) == names(status="closed") == names(kind="mock") == []
    link = api.get("/api/v1/auctions/", {"limit": 2, "kind": "real"})["Link"]
    assert link.endswith('/api/v1/auctions/?kind=real&limit=2&offset=2>; rel="next"')
    for field, value in [
        ("limit", 0),
        ("limit", 1001),
        ("offset", 10**30),
        ("status", "x"),
        ("last_date", "x"),
    ]:
        answer = api.get("/api/v1/auctions/", {field: value})
        assert (answer.status_code, answer.json()["field"]) == (400, field)
