"""Hashes that name things by their content. Stored runs depend on them: they must never change."""

import hashlib
import json
from typing import Any


def content_hash(content: Any) -> str:
    """Return a hash of JSON-like content, in 24 hex digits, that is equal on every machine."""
    text = json.dumps(content, sort_keys=True, default=set_fields)
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def set_fields(record: Any) -> dict[str, Any]:
    """Return a record's fields that are not None, so that adding a field changes no hash."""
    return {name: value for name, value in vars(record).items() if value is not None}
