"""Finding what the modules of a package define, so that adding a thing touches one file."""

import importlib
import pkgutil
from typing import TypeVar

Item = TypeVar("Item")


def defined_in(package: str, kind: type[Item]) -> list[Item]:
    """Every module-level instance of `kind` below `package`, by module name, then as written."""
    found: dict[int, Item] = {}
    path = importlib.import_module(package).__path__
    for module in pkgutil.walk_packages(path, f"{package}."):
        for value in vars(importlib.import_module(module.name)).values():
            if isinstance(value, kind):
                found.setdefault(id(value), value)
    return list(found.values())
