"""A function's arguments as JSON, so that exactly the same call can be made later."""

from base64 import b64decode, b64encode
from dataclasses import fields, is_dataclass
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from django.apps import apps
from django.db.models import Model
from pydantic import BaseModel

from tenants.safeguards.registry import key_for, registered


def packed(value: Any) -> Any:
    """All but JSON's own scalars becomes a list that begins with its kind. A row is stored as its key."""
    match value:
        case None | bool() | int() | str():
            return value
        case Model():
            return ["row", value._meta.label, str(value.pk)]
        case Decimal():
            return ["decimal", str(value)]
        case datetime() | date():
            return ["moment" if isinstance(value, datetime) else "day", value.isoformat()]
        case time():
            return ["hour", value.isoformat()]
        case bytes():
            return ["bytes", b64encode(value).decode()]
        case dict():
            return ["dict", [[packed(key), packed(item)] for key, item in value.items()]]
        case list() | tuple():
            return ["list" if isinstance(value, list) else "tuple", [packed(item) for item in value]]
        case BaseModel():
            return ["model", key_for(type(value)), value.model_dump_json()]
    if is_dataclass(value):
        parts = {field.name: getattr(value, field.name) for field in fields(value)}
        return ["dataclass", key_for(type(value)), packed(parts)]
    raise TypeError(f"A {type(value).__name__} cannot wait for approval.")


def unpacked(value: Any) -> Any:
    """Raises ObjectDoesNotExist if a row has gone."""
    match value:
        case ["row", label, key]:
            return apps.get_model(label)._base_manager.get(pk=key)
        case ["decimal", text]:
            return Decimal(text)
        case ["moment", text]:
            return datetime.fromisoformat(text)
        case ["day", text]:
            return date.fromisoformat(text)
        case ["hour", text]:
            return time.fromisoformat(text)
        case ["bytes", text]:
            return b64decode(text)
        case ["dict", pairs]:
            return {unpacked(key): unpacked(item) for key, item in pairs}
        case ["list", items]:
            return [unpacked(item) for item in items]
        case ["tuple", items]:
            return tuple(unpacked(item) for item in items)
        case ["model", key, text]:
            return registered(key).model_validate_json(text)
        case ["dataclass", key, parts]:
            return registered(key)(**unpacked(parts))
    return value
