"""Taking a product sheet through its pages, as a person would."""

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.checking import answers


def upload_sheet(client, run, content):
    content = content.encode() if isinstance(content, str) else content
    return client.post(run.url("import-products"), {"file": SimpleUploadedFile("products", content)})


def answer(client, run, page, **chosen):
    """Presses the page's main button. A question is named by its label, or the start of its field's name."""
    form = page.context["form"]
    data = {field.name: field.data or "" for field in form}
    for question, value in chosen.items():
        data[next(f.name for f in form if f.label == question or f.name.startswith(question))] = value
    return client.post(run.url("import-products"), data | answers(page))
