"""A schedule of future auctions, imported through the pages."""

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.checking import answers

HEADINGS = "Auction date,Utility,Class,First day,Last day,Tranches,Tranches in class\n"


def preview(programme, content, **options):
    file = SimpleUploadedFile("schedule.csv", content.encode() if isinstance(content, str) else content)
    return programme.client(programme.manager).post(
        programme.tenant.url("import-schedule"), {"file": file} | options
    )


def import_schedule(programme, content, **options):
    page = preview(programme, content, **options)
    assert page.status_code == 200, page.context["form"].errors or page.context["refusal"]
    data = {field.name: field.data or "" for field in page.context["form"]}
    done = programme.client(programme.manager).post(
        programme.tenant.url("import-schedule"), data | answers(page)
    )
    assert done.status_code == 302
    return page
