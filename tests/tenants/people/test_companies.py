"""A second spelling of a company's name, and removing a company."""

import pytest

from qualification.account_requests.approval import request_account
from tenants.models import Mail, Role
from tenants.people import memberships
from tenants.people.companies import similar_companies
from tests.checking import go_on
from tests.reading import words


@pytest.fixture
def acme(programme):
    return memberships.add_company(programme.manager, "Acme Power & Light, LLC")


def test_which_names_are_alike(programme, acme):
    for name in ("Acme Power & Light LLC", "ACME POWER AND LIGHT, L.L.C.", "The Acmé  Power&Light Co."):
        assert similar_companies(programme.tenant, name) == [acme], name
    for name in ("Acme Power & Light II, LLC", "Acme Gas, LLC", "LLC"):
        assert similar_companies(programme.tenant, name) == [], name


def test_adding_or_renaming_asks_about_a_similar_name(programme, acme):
    client, url = programme.client(programme.manager), programme.tenant.url
    name, other = {"name": "Acme Power & Light LLC"}, memberships.add_company(programme.manager, "Other")
    for page in (url("add-company"), url("correct-company", other.pk)):
        assert f"closely resembles “{acme}”" in words(client.post(page, name))
    assert "closely resembles" not in words(client.post(url("correct-company", acme.pk), name))
    go_on(client, url("add-company"), name, reason="A separate affiliate")
    assert programme.tenant.suppliers().count() == 3
    answer = programme.api(programme.manager, "manage").post(
        "/api/v1/companies/", {"name": "Other Inc."}, "application/json"
    )
    assert [warning["code"] for warning in answer.json()["warnings"]] == ["similar-company"]


def test_an_account_request_can_join_the_similar_company(programme, acme):
    person = {"name": "Ann", "email": "ann@acme.example", "role": Role.BIDDER}
    request_account(programme.tenant, company_name="Acme Power & Light LLC", phone="1", people=[person])
    client, url = programme.client(programme.manager), programme.tenant.url
    approve = url("approve-account", programme.tenant.account_requests.get().pk)
    assert f"Invite them to {acme}" in words(client.get(url("account-requests")))
    assert "closely resembles" in words(client.post(approve))
    assert client.post(approve, {"company": "no such id"}).status_code == 404
    client.post(approve, {"company": acme.pk})
    assert programme.tenant.suppliers().get() == programme.tenant.invitations.get().company == acme


def test_only_an_unused_company_can_be_removed(programme, acme):
    client, url = programme.client(programme.manager), programme.tenant.url
    programme.auction(start=False)
    memberships.invite(
        programme.manager, email="ann@acme.example", name="Ann", role=Role.BIDDER, company=acme
    )
    for key, why in (("A", "records that must be kept"), ("Z", "still has people: Z Person")):
        page = url("remove-company", programme.supplier(key).company.pk)
        assert why in words(client.get(page)) and why in words(client.post(page))
    page = url("remove-company", acme.pk)
    assert page in client.get(url("people")).text and "ann@acme.example" in words(client.get(page))
    client.post(page)
    assert [company.name[-1] for company in programme.tenant.suppliers()] == list("ABCZ")
    assert not programme.tenant.invitations.exists() and not Mail.objects.filter(to="ann@acme.example")
    assert f"removed the unused company {acme}" in words(client.get(url("tenant-log")))
