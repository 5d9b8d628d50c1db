from django import template

from qualification.associations.signs import part1_associations
from qualification.models import Application
from qualification.selectors import qualified_companies

register = template.Library()


@register.inclusion_tag("qualification/associations/in_the_form.html", takes_context=True)
def before_declaring(context: template.Context, part2: Application) -> dict[str, object]:
    """Whom the questions are about, and what the applicant itself said in Part 1."""
    auction, company = part2.auction, part2.company
    return {
        **{name: context.get(name) for name in ("request", "actor", "tenant")},
        "auction": auction,
        "others": qualified_companies(auction).exclude(pk=company.pk),
        "said": part1_associations(auction.applications.get(company=company, part=1).submitted),
    }
