"""Each C++ folder includes only the layers below it, as import-linter makes sure of in Python."""

import os
import re
from pathlib import Path

CPP = Path(__file__).parents[2] / "cpp"
TASK_FOLDERS = {
    "actuators",
    "arbiters",
    "attitude",
    "formation",
    "geostationary",
    "keeping",
    "modes",
    "navigation",
    "on_off",
    "pointing",
    "predictive",
    "transfer",
}
LAYERS = [
    {"bindings", "node"},
    {"link"},
    {"interface"},
    TASK_FOLDERS,
    {"parts"},
    {"astro"},
    {"messages"},
    {"core"},
    {"math"},
]
"""From the top. The folders of one layer do not include each other."""
DEPTHS = {folder: depth for depth, layer in enumerate(LAYERS) for folder in layer}


def includes(root):
    """Each file of the tree, with each header of the tree that it includes, however it is spelt."""
    for source in sorted(path for path in root.rglob("*") if path.is_file()):
        for name in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', source.read_text(), re.M):
            found = (Path(os.path.normpath(base / name)) for base in (source.parent, root))
            if header := next(filter(Path.is_file, found), None):
                yield source.relative_to(root), header.relative_to(root)


def violations(root):
    return [
        f"{source} includes {header}"
        for source, header in includes(root)
        if source.parts[0] != header.parts[0] and DEPTHS[header.parts[0]] <= DEPTHS[source.parts[0]]
    ]


def test_every_folder_is_in_a_layer():
    assert {path.name for path in CPP.iterdir()} == set(DEPTHS)


def test_each_folder_includes_only_the_layers_below_it():
    assert violations(CPP) == []


def test_the_link_and_the_node_reach_the_core_only_through_the_c_interface():
    used = {str(header) for source, header in includes(CPP) if source.parts[0] in ("link", "node")}
    assert {name for name in used if not name.startswith(("link/", "node/"))} == {
        "interface/stationkeep.h",
        "core/refusal.hpp",  # An alias of std::optional<std::string>, and no part of a core.
    }


def test_an_include_that_points_up_or_sideways_is_found(tmp_path):
    files = {
        "core/bus.hpp": '#include "../parts/gauge.hpp"',
        "parts/gauge.hpp": '#include <vector>\n#include "core/bus.hpp"',
        "keeping/law.hpp": "#include <transfer/law.hpp>",
        "transfer/law.hpp": '#include "parts/gauge.hpp"',
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text)
    assert violations(tmp_path) == [
        "core/bus.hpp includes parts/gauge.hpp",
        "keeping/law.hpp includes transfer/law.hpp",
    ]
