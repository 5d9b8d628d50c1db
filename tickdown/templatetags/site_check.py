from django import template

from tickdown.doctor.console import last_report

register = template.Library()
register.simple_tag(last_report, name="last_site_check")
