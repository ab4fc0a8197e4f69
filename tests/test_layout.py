"""The rules of docs/architecture.md that import-linter does not check."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter

import grimp

from rfzones.storage import PACKAGE_DIR

SOURCES = sorted(PACKAGE_DIR.rglob("*.py"))


def test_no_file_is_in_a_circle_of_imports():
    """Late imports and those for type checking count too. `static_order` raises on a circle, and names it."""
    graph = grimp.build_graph("rfzones", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(SOURCES)


def test_no_folder_is_crowded():
    counts = Counter(path.parent.relative_to(PACKAGE_DIR).as_posix() for path in SOURCES)
    assert {folder for folder, count in counts.items() if count > 15} <= {"inputs/tables", "geo/terrain"}


def test_few_files_outside_their_own_folders_name_the_models():
    outside = [path for path in SOURCES if not path.is_relative_to(PACKAGE_DIR / "propagation")]
    naming = [path.name for path in outside if re.search("p452|p528", path.read_text(encoding="utf-8"))]
    assert 0 < len(naming) <= 5, naming


def test_no_public_class_name_is_used_twice():
    trees = (ast.parse(path.read_bytes()) for path in SOURCES)
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and not name.startswith("_")] == []
