"""The registry of methods. Each is imported only when a model or a recipe asks for it."""

import importlib
from typing import Any

from chunkparse.errors import unknown
from chunkparse.parsers.method import Kind

_KINDS = {
    "cascade": "chunkparse.parsers.cascade.training:CASCADE",
}


def find_kind(name: str) -> Kind[Any]:
    if name not in _KINDS:
        raise unknown("kind of model", name, _KINDS, ", or upgrade chunkparse")
    module, _, attribute = _KINDS[name].partition(":")
    kind: Kind[Any] = getattr(importlib.import_module(module), attribute)
    return kind
