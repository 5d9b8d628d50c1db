"""Django system checks, which `check`, `migrate`, `serve` and the workers all run first."""

from django.conf import settings
from django.core.checks import Error
from django.core.files.storage import Storage, storages


def storage_can_be_made(**_: object) -> list[Error]:
    """Django would otherwise first load the class at the first upload."""
    try:
        made = storages.create_storage(settings.STORAGES["default"])
        fault = "" if isinstance(made, Storage) else "it is not a storage class"
    except Exception as error:
        fault = str(error.__cause__ or error).rstrip(".")
    hint = "Check it and TICKDOWN_STORAGE_OPTIONS, and install its package. For S3, that is tickdown[s3]."
    problem = f"TICKDOWN_STORAGE cannot be used: {fault}."
    return [Error(problem, hint=hint, id="tickdown.E001")] if fault else []
