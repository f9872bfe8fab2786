from pathlib import Path

import pytest

QUICK = {"leo", "geo", "tour", "predictive", "formation", "keeping-throttled"}
"""The scenario files here that plain pytest flies. Their variants are among the long tests."""


def pytest_itemcollected(item):
    name = item.path.name.removesuffix(".scenario.toml")
    if name != item.path.name and name not in QUICK:
        item.add_marker(pytest.mark.long)


@pytest.fixture(scope="session")
def mission(sil_run):
    """The flight of a scenario file here, whose requirements the plugin has made into tests."""
    return lambda name: sil_run(Path(__file__).with_name(f"{name}.scenario.toml"))
