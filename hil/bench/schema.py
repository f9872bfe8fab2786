"""The bench file."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from hil.drivers import DRIVERS
from hil.drivers.specs import DeviceSpec
from sil.bench_interface import ChosenBy, Name, Spec

FORMAT = 1
MAX_DEVICES = 64


def _on_ports(tables: Any) -> Any:
    """Leaves the simulated devices out. Any other that does not say what it serves is given the
    scenario's device of its own name."""
    if not isinstance(tables, dict):
        return tables
    return {
        name: {"serves": name, **table} if isinstance(table, dict) else table
        for name, table in tables.items()
        if not isinstance(table, dict) or str(table.get("mode")).strip().lower() != "simulated"
    }


_Device = Annotated[DeviceSpec, ChosenBy("protocol", DRIVERS, lambda name: DRIVERS[name].spec)]


class Bench(Spec):
    """The keys before the first table."""

    format: int = Field(description=f"The version of the file's format: {FORMAT}")
    description: str = Field("", description="One line, for `hil list`")
    scenario: str = Field(
        min_length=1, description="The scenario to fly: a shipped name, or a path from this file"
    )
    node: str | None = Field(None, description="The address of an `fsw-node` that runs the core")
    stall_s: float = Field(
        1.0,
        ge=0.05,
        le=60,
        description="Real actuators are switched off if the loop falls this far behind",
    )
    busy_wait_s: float = Field(
        0.0,
        ge=0,
        le=1,
        description="The loop busy-waits this long before each tick, since waking from sleep is "
        "slow",
    )
    settings: dict[str, Any] = Field({}, description="Changes to the scenario, by its own keys")
    devices: Annotated[dict[Name, _Device], BeforeValidator(_on_ports)] = Field(
        {}, max_length=MAX_DEVICES
    )
