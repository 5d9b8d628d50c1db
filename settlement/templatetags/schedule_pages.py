from django import template

from settlement.schedule.selectors import is_published

register = template.Library()
register.filter("publishes_its_ladder", is_published)
