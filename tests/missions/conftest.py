from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def mission(sil_run):
    """The flight of a scenario file here, whose requirements the plugin has made into tests."""
    return lambda name: sil_run(Path(__file__).with_name(f"{name}.scenario.toml"))
