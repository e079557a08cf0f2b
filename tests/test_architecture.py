"""The imports of the package against docs/architecture.md, pyproject.toml and constraints.txt."""

import ast
import re
import sys
import tomllib
from collections import Counter
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]
# Each may import from those before it.
ORDER = [
    *("version", "resources", "diagnostics", "limits", "encoding", "folder", "cache", "numbers", "settings", "model"),
    *("read", "changes", "evaluation", "compose", "render", "versions", "comments", "pipeline"),
    *("audit", "scaffold", "serve", "sheets", "workbench", "api", "cli", "__init__", "__main__"),
]


def imports():
    """Each file, with the dotted parts of each name that it imports."""
    for path in sorted((ROOT / "kcreport").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = node.module.split(".") if isinstance(node, ast.ImportFrom) else []
                yield from ((path.relative_to(ROOT), module + alias.name.split(".")) for alias in node.names)


def normalised(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def test_imports_run_one_way():
    own = [(path, Path(path.parts[1]).stem, name[1]) for path, name in imports() if name[0] == "kcreport"]
    assert [(path, used) for path, user, used in own if ORDER.index(used) > ORDER.index(user)] == []


def test_the_dependencies_are_the_imported_libraries_and_are_pinned():
    modules = {name[0] for _, name in imports()} - sys.stdlib_module_names - {"kcreport"}
    providers = packages_distributions()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = set(map(normalised, project["dependencies"]))
    assert [module for module in modules if declared.isdisjoint(map(normalised, providers[module]))] == []
    assert declared <= {normalised(name) for module in modules for name in providers[module]}
    pins = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pinned = {normalised(line) for line in pins if not line.startswith("#")}
    assert declared | set(map(normalised, project["optional-dependencies"]["dev"])) <= pinned


def test_no_class_name_is_used_twice():
    """But for the two public classes, which wrap those of the model."""
    trees = (ast.parse(path.read_bytes()) for path in (ROOT / "kcreport").rglob("*.py"))
    names = Counter(node.name for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ClassDef))
    assert {name for name, count in names.items() if count > 1} == {"Comparison", "Evaluation"}
