"""The demo's program, companies and people. All are fictional."""

from django.contrib.auth.hashers import PBKDF2PasswordHasher

from tenants.actors import Actor, actor_in
from tenants.models import Company, Person, Role, Tenant
from tenants.people import memberships

SLUG = "demo"
PASSPHRASE = "blue heron"
COMMISSION = "Public Utility Commission of the State of Example"
VISITOR = "Sample Supply Co."
RIVALS = (
    "Fable Energy",
    "Make-Believe Power",
    "Notional Generation",
    "Placeholder Wind & Gas",
    "Storybook Electric",
    "Imaginary Utilities Trading",
    "Apocryphal Energy Marketing & Trading (North America), LLC",
    "Pretend Nuclear",
    "Mythical River Hydroelectric Generating Cooperative, Inc.",
    "Daydream Commodities",
    "Tall Tale Power Partners, L.P.",
)
# It applies, and is turned down.
OUTSIDER = "Unlikely Ventures"
# Each company's trader, who is its authorized representative, and their delegate.
TRADERS = dict(
    zip(
        (VISITOR, *RIVALS, OUTSIDER),
        (
            ("Bea Bidder", "Dee Legate"),
            ("Fay Fable", "Aesop Moral"),
            ("Mack Believe", "Polly Pretense"),
            ("Noor Notion", "Ida Ideal"),
            ("Lorem Ipsum", "Dolor Amet"),
            ("Stella Story", "Page Turner"),
            ("Imogen Airy", "Finn Figment"),
            ("Maximiliana Featherstonehaugh-Apocrypha", "Anon Ymous"),
            ("Priya Pretend", "Adam Atom"),
            ("Mithra Myth", "Brooke Legend"),
            ("Dara Daydream", "Rev Erie"),
            ("Talia Tale", "Paul Yarn"),
            ("Una Likely", "Lon Shot"),
        ),
        strict=True,
    )
)
# What the one-click entry calls each role, and who holds it.
ROLES = {
    "bidder": (Role.BIDDER, "Bea Bidder"),
    "manager": (Role.MANAGER, "Max Manager"),
    "regulator": (Role.REGULATOR, "Reg Regulator"),
    "utility": (Role.UTILITY, "Uma Utility"),
    "help-desk": (Role.HELP_DESK, "Hal Helper"),
}


def address(key: str) -> str:
    return f"{key}@demo.example"


def actor(key: str) -> Actor:
    found = actor_in(SLUG, Person.objects.get(email=address(key)))
    assert found is not None
    return found


def key_of(company_name: str) -> str:
    return "bidder" if company_name == VISITOR else company_name.split()[0].lower()


def phone(company_name: str, line: int = 0) -> str:
    """From the range that is kept for fiction."""
    return f"(614) 555-01{10 + 2 * list(TRADERS).index(company_name) + line}"


def company(name: str) -> Company:
    return Company.of(Tenant.objects.get(slug=SLUG)).get(name=name)


def create_cast() -> None:
    tenant = Tenant.objects.create(
        slug=SLUG,
        name="Exampleton Power",
        help_desk="Phone (614) 555-0100, fax (614) 555-0101, desk@demo.example",
    )
    system = Actor.system(tenant, "the demo")
    companies = {name: memberships.add_company(system, name) for name in TRADERS}
    for name, supplier in companies.items():
        supplier.contact, supplier.phone = TRADERS[name][0], phone(name)
        supplier.save()
    for key, (role, name) in ROLES.items():
        person = memberships.create_person(address(key), name, None)
        memberships.grant(system, person, role, companies[VISITOR] if role == Role.BIDDER else None)
    for name in (*RIVALS, OUTSIDER):
        person = memberships.create_person(address(key_of(name)), TRADERS[name][0], None)
        memberships.grant(system, person, Role.BIDDER, companies[name])
    # It is printed on the page, so a slow hash would protect nothing. Spaces cannot be heard.
    hashed = PBKDF2PasswordHasher().encode(PASSPHRASE.replace(" ", ""), SLUG, iterations=1)
    companies[VISITOR].memberships.update(passphrase_hash=hashed)
