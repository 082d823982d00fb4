import ast
import importlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "base": set(),
    "theory": {"base"},
    "sim": {"base"},
    "validate": {"base", "theory", "sim"},
    "cli": {"base", "theory", "sim", "validate"},
}


def imported_folders(path):
    package = ["perfcasc", *path.relative_to(ROOT).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) - node.level + 1] if node.level else []
            module = node.module.split(".") if node.module else []
            names = [[*start, *module, alias.name] for alias in node.names]
        else:
            continue
        yield from (name[1] for name in names if name[0] == "perfcasc" and name[1:])


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_theory_and_simulation_stay_independent(folder):
    used = {name for path in (ROOT / folder).rglob("*.py") for name in imported_folders(path)}
    assert used - {folder} == MAY_IMPORT[folder]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_public_names_exist_and_are_documented(folder):
    package = importlib.import_module(f"perfcasc.{folder}")
    assert package.__all__
    for name in package.__all__:
        assert callable(getattr(package, name)), name
        assert getattr(package, name).__doc__, name
