"""A fault in the file storage is answered with 503 and its cause."""

from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage

from bidding.api.base import as_refusal
from infosite.models import Document
from infosite.publishing import add_version
from tenants.files import uploads
from tenants.files.storage import StorageFault


def test_a_download_says_that_the_storage_failed(programme, monkeypatch):
    document = Document(tenant=programme.tenant, title="Bidding rules")
    add_version(programme.manager, document, uploads.store(programme.manager, ContentFile(b"1", "a.txt")), "")

    def fail(*_):
        raise ConnectionError

    monkeypatch.setattr(FileSystemStorage, "open", fail)
    client = programme.client(None)
    client.raise_request_exception = False
    page = client.get(programme.tenant.url("site-document", document.pk, 1))
    assert page.status_code == 503 and "file storage failed" in page.text


def test_the_api_answers_a_storage_fault_as_worth_repeating():
    answer = as_refusal(StorageFault("failed"), {})
    assert (answer.status_code, answer.data["code"]) == (503, "storage-unavailable")
