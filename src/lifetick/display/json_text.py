"""Strict JSON."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from lifetick.message import Message

FORMAT = 1


def json_text(content: Mapping[str, Any]) -> str:
    """Write `content` under a format number. What is infinite or undefined becomes null."""
    return json.dumps(_strict({"format": FORMAT, **content}), allow_nan=False, indent=1)


def public_fields(instance: Any) -> dict[str, Any]:
    """The fields of a dataclass whose names have no underscore in front."""
    names = (field.name for field in fields(instance) if not field.name.startswith("_"))
    return {name: getattr(instance, name) for name in names}


def _strict(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return _strict(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Message):
        return _strict(value.as_json())
    if hasattr(value, "_asdict"):
        return _strict(value._asdict())
    if is_dataclass(value):
        return _strict(public_fields(value))
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    return [_strict(item) for item in value] if isinstance(value, list | tuple) else value
