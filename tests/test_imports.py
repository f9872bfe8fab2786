"""No module is in an import circle. Imports inside functions and for typing count too."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("fsw", "hil", "sil")


def modules_in(root):
    paths = [path for package in PACKAGES for path in (root / package).rglob("*.py*")]
    return {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for path in paths
        if path.suffix in (".py", ".pyi")
    }


def with_packages(module):
    parts = module.split(".")
    return {".".join(parts[:length]) for length in range(1, len(parts) + 1)}


def named_by(module, modules):
    path = modules[module]
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package.rsplit(".", node.level - 1)[0] if node.level else None
            source = ".".join(filter(None, [start, node.module]))
            for alias in node.names:
                yield inner if (inner := f"{source}.{alias.name}") in modules else source
        elif isinstance(node, ast.Name) and node.id == "import_module" and package == module:
            yield from (other for other in modules if other.rpartition(".")[0] == package)


def import_graph(root):
    """Importing a module also runs the packages above it, except those that hold the importer."""
    modules, graph = modules_in(root), {}
    for module in modules:
        named = set(named_by(module, modules))
        passed = {package for one in named for package in with_packages(one)}
        graph[module] = (named | (passed - with_packages(module))) & modules.keys()
    return graph


def circle_in(root):
    try:
        TopologicalSorter(import_graph(root)).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def test_no_module_is_in_an_import_circle():
    assert not (circle := circle_in(ROOT)), " imports ".join(circle)


def test_modules_are_imported_by_a_computed_name_only_where_the_graph_sees_it():
    """A package may import its own modules so, and `export_lazily` follows import statements."""
    computing = {
        module
        for module, path in modules_in(ROOT).items()
        if path.stem != "__init__" and "import_module" in path.read_text(encoding="utf-8")
    }
    assert computing == {"fsw.support.exports"}


def test_few_files_lie_directly_in_sil():
    assert len(list((ROOT / "sil").glob("*.py"))) <= 6


@pytest.mark.parametrize(
    ("files", "circle"),
    [
        ({"a": "import sil.b", "b": "def f():\n from sil.a import x"}, {"sil.a", "sil.b"}),
        ({"a": "from . import b", "b": "if TYPE_CHECKING:\n from .a import X"}, {"sil.a", "sil.b"}),
        ({"a": "import sil.p.b", "p/__init__": "import sil.a", "p/b": ""}, {"sil.a", "sil.p"}),
        ({"p/__init__": "import_module(x)", "p/b": "from sil.p import X"}, {"sil.p", "sil.p.b"}),
        ({"p/__init__": "from sil.p import a", "p/a": "from sil.p import b", "p/b": ""}, set()),
    ],
)
def test_each_kind_of_circle_is_found(tmp_path, files, circle):
    (tmp_path / "sil" / "p").mkdir(parents=True)
    for name, text in files.items():
        (tmp_path / "sil" / f"{name}.py").write_text(text)
    assert set(circle_in(tmp_path)) == circle
