import pytest
from django.core.management import CommandError, call_command

from tenants.errors import Refused
from tenants.models import Role, Tenant
from tenants.people import memberships
from tenants.safeguards.models import Proposal
from tenants.sso.requirement import is_required, require_sign_on
from tenants.sso.set_up import turn_off
from tenants.trail.models import TrailEntry
from tests.tenants.sso.test_single_sign_on import HOME, SETTINGS, manager, provider, sign_on  # noqa: F401

REQUIRED = f"{SETTINGS}required/"


def test_staff_must_use_the_provider_until_the_operator_lets_them_back_in(programme, provider, manager):  # noqa: F811
    clerk = programme.person("clerk", Role.SETTLEMENT)
    assert manager.post(REQUIRED).status_code == 400 and not is_required(programme.tenant)
    through_provider, _ = sign_on(provider, programme.manager.name)
    assert through_provider.post(REQUIRED).status_code == 302

    for staff in (programme.manager, programme.utility, programme.desk, clerk):
        assert programme.client(staff).get(HOME).status_code == 403
    assert manager.post(REQUIRED).status_code == manager.post(f"{SETTINGS}off/").status_code == 403
    for other in (programme.regulator, programme.supplier("A"), programme.person("auditor", Role.AUDITOR)):
        assert programme.client(other).get(HOME).status_code == 200
    assert sign_on(provider, clerk.name)[0].get(HOME).status_code == 200
    with pytest.raises(Refused, match="Stop requiring"):
        turn_off(programme.manager)

    Tenant.objects.update(second_approval=True)
    through_provider.post(REQUIRED, {})
    assert is_required(programme.tenant) and Proposal.of(programme.tenant).get().is_waiting

    call_command("allow_passwords", "north", reason="The provider is down")
    assert manager.get(HOME).status_code == 200
    assert TrailEntry.of(programme.tenant).filter(who="the operator", detail__contains="provider is down")
    assert clerk.person.notices.filter(subject="Single sign-on is no longer required")
    with pytest.raises(CommandError, match="not required"):
        call_command("allow_passwords", "north", reason="Again")


def test_the_requirement_shuts_nobody_out_unawares(programme, manager):  # noqa: F811
    both = memberships.grant(programme.system, programme.utility.person, Role.REGULATOR)
    with pytest.raises(Refused, match=programme.utility.name):
        require_sign_on(programme.manager)
    both.delete()
    programme.auction()
    with pytest.raises(Refused, match="live"):
        require_sign_on(programme.manager)
