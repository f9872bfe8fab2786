"""The scenario: everything that a run depends on."""

from functools import cached_property, partial
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    PrivateAttr,
    create_model,
    model_validator,
)

from fsw.declarations import MAX_ACTUATORS, MODES, OWN_TOPICS, Record, messages, task_types
from fsw.declarations.wiring import Connection, connections, written_topics
from sil.environment.constants import DAY_S
from sil.environment.orbit_spec import ORBIT_TYPES, OrbitSpec
from sil.environment.settings import EnvironmentSpec, UtcText
from sil.environment.timescales import parse_utc
from sil.files.spec import ChosenBy, Repeats, Seconds, Spec
from sil.scenario.activities import (
    ACTIVITY_TYPES,
    MAX_ACTIVITIES,
    MAX_KEEP_OUTS,
    ActivitySpec,
    KeepOutSpec,
    by_priority,
    numbered_sites,
)
from sil.scenario.analysis import MAX_DAYS, AnalysisSpec, RequirementSpec
from sil.scenario.as_built import TABLES as HARDWARE_TABLES
from sil.scenario.as_built import built_tables
from sil.scenario.commands import COMMAND_TYPES, CommandSpec, DeclaredCommand
from sil.scenario.derived.values import superseded_defaults
from sil.scenario.devices import TABLES
from sil.scenario.dispersions import Dispersions
from sil.scenario.faults import FAULT_TYPES, FaultSpec, fault_spec
from sil.scenario.flight_tasks import flight_tasks
from sil.scenario.formation import FormationSpec
from sil.scenario.ground import GroundSpec
from sil.scenario.phases import MissionPhaseSpec, phase_order
from sil.scenario.steered_thruster import steered_thruster
from sil.scenario.tasks import NAME_PATTERN, TaskSpec, own_task_spec, task_spec
from sil.scenario.user_tables import ForceSpec, MetricSpec, OwnSensorSpec, own_spec
from sil.vehicle.actuators import KINDS as ACTUATOR_KINDS
from sil.vehicle.actuators.magnetorquer import MagnetorquerSpec
from sil.vehicle.actuators.thruster_spec import ThrusterSpec
from sil.vehicle.actuators.wheel import WheelSpec
from sil.vehicle.body import AttitudeSpec, BodySpec, without_sphere
from sil.vehicle.motion.limits import SHORTEST_STEP_S
from sil.vehicle.power import BatterySpec, CellsSpec, LoadSpec
from sil.vehicle.sensors import MODELS as SENSOR_MODELS
from sil.vehicle.sensors.base import DeviceSensorSpec, SensorSpec
from sil.vehicle.sensors.cross_link import CrossLinkSpec
from sil.vehicle.structure.joints import SloshSpec
from sil.vehicle.structure.layout import springs_of
from sil.vehicle.structure.panels import PanelSpec
from sil.vehicle.structure.plates import BoxSpec, PlateSpec

FORMAT = 1
MAX_TASKS = 64
MAX_SENSORS = 64
MAX_FAULTS = 64
MAX_PHASES = 32
MAX_COMMANDS = 1000
MAX_SPACECRAFT = 64
MAX_OWN = 64
MAX_PARTS = 64
UPLOADS = {"earth_orientation": "EarthOrientation", "commands": "Command"}
"""The topics that the ground writes, and their messages."""


def _typed_by_name(tables: Any, implying: str | None = None) -> Any:
    """A table that has the key `implying` takes its type from that instead."""
    if not isinstance(tables, dict):
        return tables
    return {
        name: {"type": name, **table}
        if isinstance(table, dict) and implying not in table
        else table
        for name, table in tables.items()
    }


_TYPED_BY_NAME = BeforeValidator(lambda tables: _typed_by_name(tables))
_TYPED_BY_TARGET = BeforeValidator(lambda tables: _typed_by_name(tables, "target"))
Name = Annotated[str, Field(pattern=f"^{NAME_PATTERN}$")]
Orbit = Annotated[
    OrbitSpec,
    ChosenBy("type", ORBIT_TYPES, ORBIT_TYPES.__getitem__, implied={"orbit_file": "file"}),
]
Sensor = Annotated[
    SensorSpec,
    ChosenBy(
        "type",
        SENSOR_MODELS,
        lambda name: SENSOR_MODELS[name].spec,
        partial(own_spec, OwnSensorSpec),
    ),
]
Task = Annotated[TaskSpec, ChosenBy("type", task_types(), task_spec, own_task_spec)]
Force = Annotated[ForceSpec, ChosenBy("type", (), None, partial(own_spec, ForceSpec))]
Metric = Annotated[MetricSpec, ChosenBy("type", (), None, partial(own_spec, MetricSpec))]
Activity = Annotated[
    ActivitySpec,
    ChosenBy("type", ACTIVITY_TYPES, ACTIVITY_TYPES.__getitem__, implied={"target": "point"}),
]
Fault = Annotated[FaultSpec, ChosenBy("type", FAULT_TYPES, fault_spec)]
Command = Annotated[
    CommandSpec,
    ChosenBy("type", COMMAND_TYPES, COMMAND_TYPES.__getitem__, otherwise=DeclaredCommand),
]
Days = Annotated[float, Field(gt=0, le=MAX_DAYS)]


class StepsSpec(Spec):
    """The truth model's steps."""

    attitude_s: float = Field(
        ge=SHORTEST_STEP_S,
        le=120,
        description="The tick, at which attitude, actuators and sensors advance",
    )
    orbit_s: float = Field(
        ge=1e-4,
        le=120,
        description="The step of the orbit's integrator; a multiple of the attitude step",
    )
    telemetry_s: Seconds = Field(
        120.0, description="The log keeps one sample of a topic this often"
    )


class _BeforeActuators(Spec):
    """The first part of `Scenario`. A table for each kind of actuator follows it."""

    format: int = Field(description=f"The version of the file's format: {FORMAT}")
    name: str = Field(
        min_length=1, max_length=100, description="The scenario's name; by default, the file's name"
    )
    description: str = Field("", description="One line, for `sil list` and the report")
    paper: str = Field("", description="The source of the requirements' published figures")
    epoch_utc: UtcText = Field(
        description="The start, from 1972 to 2099. With an orbit file, it may be left out. "
        "Write it in quotes unless it is a TOML date"
    )
    duration_days: Days = Field(description="The length for which the requirements are stated")
    fly_days: Days | None = Field(
        None, description="Flies this long in place of duration_days. The flag --days sets it"
    )
    optional_tasks: list[Name] = Field(
        [],
        max_length=MAX_TASKS,
        description="Tasks that are left out, with a note, if a file that extends this one or a "
        "setting leaves no place for them and does not mention them",
    )
    optional_devices: list[
        Annotated[str, Field(pattern=f"^({'|'.join(TABLES)})[.]{NAME_PATTERN}$")]
    ] = Field(
        [],
        max_length=MAX_SENSORS,
        description='Devices, like "thrusters.spare", that are left out as optional tasks are',
    )
    ends_at_empty_tank: bool = Field(
        False, description="Ends the run early, as complete, when the propellant runs out"
    )
    seed: int = Field(1, ge=0, lt=2**63, description="The seed of all noise")
    steps: StepsSpec
    orbit: Orbit
    attitude: AttitudeSpec = Field(default_factory=AttitudeSpec)
    environment: EnvironmentSpec
    body: BodySpec
    plates: dict[Name, PlateSpec] = Field({}, max_length=MAX_PARTS)
    boxes: dict[Name, BoxSpec] = Field({}, max_length=MAX_ACTUATORS)
    panels: dict[Name, PanelSpec] = Field({}, max_length=MAX_ACTUATORS)
    slosh: dict[Name, SloshSpec] = Field({}, max_length=MAX_ACTUATORS)
    battery: BatterySpec | None = None
    cells: dict[Name, CellsSpec] = Field({}, max_length=MAX_PARTS)
    loads: dict[Name, LoadSpec] = Field({}, max_length=MAX_PARTS)
    sensors: Annotated[dict[Name, Sensor], _TYPED_BY_NAME] = Field({}, max_length=MAX_SENSORS)


if TYPE_CHECKING:

    class _WithActuators(_BeforeActuators):
        """The tables that other code reads by name."""

        thrusters: dict[str, ThrusterSpec]
        wheels: dict[str, WheelSpec]
        magnetorquers: dict[str, MagnetorquerSpec]

else:
    _WithActuators = create_model(
        "_WithActuators",
        __base__=_BeforeActuators,
        **{
            table: (dict[Name, kind.spec], Field({}, max_length=MAX_ACTUATORS))
            for table, kind in ACTUATOR_KINDS.items()
        },
    )


class Scenario(_WithActuators):
    """The keys before the first table."""

    as_built: Annotated[dict[str, Any], Repeats(HARDWARE_TABLES)] = Field(
        {},
        description="Keys of the body, of one of its parts or of a device, with the values that "
        "the truth flies. The flight code keeps those of the design",
    )
    forces: Annotated[dict[Name, Force], _TYPED_BY_NAME] = Field({}, max_length=MAX_OWN)
    tasks: Annotated[dict[Name, Task], _TYPED_BY_NAME] = Field({}, max_length=MAX_TASKS)
    activities: Annotated[dict[Name, Activity], _TYPED_BY_TARGET] = Field(
        {}, max_length=MAX_ACTIVITIES
    )
    keep_out: dict[Name, KeepOutSpec] = Field({}, max_length=MAX_KEEP_OUTS)
    phases: dict[Name, MissionPhaseSpec] = Field({}, max_length=MAX_PHASES)
    faults: dict[Name, Fault] = Field({}, max_length=MAX_FAULTS)
    commands: dict[Name, Command] = Field({}, max_length=MAX_COMMANDS)
    spacecraft: dict[Name, dict[str, Any]] = Field({}, max_length=MAX_SPACECRAFT)
    formation: FormationSpec | None = None
    ground: GroundSpec = Field(default_factory=GroundSpec)
    analysis: AnalysisSpec = Field(default_factory=AnalysisSpec)
    metrics: Annotated[dict[Name, Metric], _TYPED_BY_NAME] = Field({}, max_length=MAX_OWN)
    dispersions: Dispersions = Field(
        {}, max_length=1000, description="What `sil campaign` varies, by dotted key"
    )
    requirements: dict[str, RequirementSpec] = Field({})

    _craft: str = PrivateAttr("")
    _members: dict[str, "Scenario"] = PrivateAttr({})

    @model_validator(mode="before")
    @classmethod
    def _let_plates_stand_alone(cls, data: Any) -> Any:
        if isinstance(data, dict) and (data.get("plates") or data.get("boxes")) and "body" in data:
            return {**data, "body": without_sphere(data["body"])}
        return data

    @model_validator(mode="after")
    def _leave_open_what_derives(self) -> Self:
        for name, task in self.tasks.items():
            superseded = superseded_defaults(task, has_activities=self.has_activities)
            if left_out := [key for key in superseded if key not in task.model_fields_set]:
                self.tasks[name] = task.model_copy(update=dict.fromkeys(left_out))
        return self

    @property
    def has_activities(self) -> bool:
        """Whether it has, or any of its spacecraft."""
        return bool(self.activities) or any("activities" in t for t in self.spacecraft.values())

    def as_member(self, craft: str) -> Self:
        self._craft = craft
        return self

    def having_members(self, members: dict[str, "Scenario"]) -> Self:
        self._members = members
        return self

    @property
    def craft(self) -> str:
        """The name of the spacecraft whose view this is; empty for a whole scenario."""
        return self._craft

    @property
    def prefix(self) -> str:
        """The prefix of this spacecraft's topics and random streams."""
        return self._craft and f"{self._craft}."

    @property
    def members(self) -> dict[str, "Scenario"]:
        """Each spacecraft as a scenario of its own. A lone one has no name."""
        return self._members or {self._craft: self}

    @cached_property
    def built(self) -> Self:
        """The scenario with the hardware as built, for the truth and the metrics alone."""
        return self.model_copy(update={**built_tables(self), "as_built": {}})

    @property
    def orbit_notes(self) -> list[str]:
        """Where an orbit from a file came from, and what was then done to it."""
        notes = self.orbit.notes(self.epoch_ns)
        if notes and self.formation and (ahead_m := self.formation.head_start_m(self.craft)):
            return [
                *notes,
                f"The formation moves it {ahead_m:g} m further along. Set "
                "formation.start_distance_m = 0 if the file has the spacecraft apart already.",
            ]
        return notes

    @property
    def site_notes(self) -> list[str]:
        """How the activities' files of sites were read."""
        return [note for one in self.activities.values() if (note := getattr(one, "remark", ""))]

    @property
    def left_out(self) -> list[tuple[str, str]]:
        """The table and the name of each optional task or device for which there was no place."""
        parts = [("tasks", name) for name in self.optional_tasks]
        parts += [one.partition(".")[::2] for one in self.optional_devices]
        return [(table, name) for table, name in parts if name not in getattr(self, table)]

    @property
    def epoch_ns(self) -> int:
        return parse_utc(self.epoch_utc)

    @property
    def step_ns(self) -> int:
        return round(1e9 * self.steps.attitude_s)

    def ticks(self, seconds: float) -> int:
        """A time as the nearest number of ticks."""
        return round(1e9 * seconds / self.step_ns)

    def first_tick_from(self, seconds: float) -> int:
        return -(-round(1e9 * seconds) // self.step_ns)

    @property
    def stated_ticks(self) -> int:
        return max(self.ticks(self.duration_days * DAY_S), 1)

    @property
    def flown_ticks(self) -> int:
        return max(self.ticks((self.fly_days or self.duration_days) * DAY_S), 1)

    @property
    def flown_s(self) -> float:
        return self.flown_ticks * self.step_ns / 1e9

    def thrusters_for(self, role: str, *, throttled: bool | None = None) -> dict[str, int]:
        """The names and the numbers of the thrusters that have this role."""
        return {
            name: number
            for number, (name, spec) in enumerate(self.thrusters.items())
            if spec.role == role and throttled in (None, spec.is_throttled)
        }

    @property
    def uses_propellant(self) -> bool:
        """Whether it has an actuator that may, which is any but a wheel or a magnetorquer."""
        return any(
            getattr(self, one) for one in ACTUATOR_KINDS.keys() - {"wheels", "magnetorquers"}
        )

    @property
    def is_coupled(self) -> bool:
        """Whether it has a joint or friction, so that the hub and its parts move one another."""
        return bool(springs_of(self)) or any(any(one.frictions) for one in self.wheels.values())

    @property
    def built_in_sensors(self) -> dict[str, DeviceSensorSpec]:
        return {n: one for n, one in self.sensors.items() if isinstance(one, DeviceSensorSpec)}

    def has_sensor(self, model: str) -> bool:
        return any(sensor.type == model for sensor in self.sensors.values())

    def writers_of(self, message: str) -> list[tuple[str, str]]:
        """The name and the topic of each task that writes this message on a connected port."""
        return self._ports_with(message, writes=True)

    def readers_of(self, message: str) -> list[tuple[str, str]]:
        """The name and the topic of each task that reads this message on a connected port."""
        return self._ports_with(message, writes=False)

    def _ports_with(self, message: str, *, writes: bool) -> list[tuple[str, str]]:
        return [
            (task, topic)
            for task, port, topic in self.wiring
            if port.message.name == message and port.writes == writes and topic
        ]

    @cached_property
    def flight_tasks(self) -> dict[str, TaskSpec]:
        """Those of the tables, and the arbiters, managers and sequencer that they call for, in the
        order in which they run."""
        turns = steered_thruster(self) is not None
        return flight_tasks(
            self.tasks, self.phases, self.inputs, self.device_lists, turns_to_burn=turns
        )

    def with_tasks(self, tasks: dict[str, TaskSpec]) -> Self:
        other = self.model_copy(update={"tasks": tasks})
        for cached in ("flight_tasks", "wiring", "built"):
            vars(other).pop(cached, None)
        return other

    @cached_property
    def wiring(self) -> list[Connection]:
        """Each port of each flight task, with the topic that it joins."""
        return connections(self.flight_tasks, [*OWN_TOPICS, *UPLOADS, *self.sensors])

    @property
    def phase_names(self) -> list[str]:
        """In the order in which they are flown."""
        return phase_order(self.phases)

    @property
    def device_lists(self) -> dict[str, list[str]]:
        """The names in each table of devices, and in the data sheet's lists of thrusters."""
        lists = {table: list(getattr(self, table)) for table in TABLES}
        by_role = {f"{role}_thrusters": self.thrusters_for(role) for role in ("orbit", "attitude")}
        return lists | {name: list(thrusters) for name, thrusters in by_role.items()}

    @property
    def name_lists(self) -> dict[str, list[str]]:
        """The lists in which the numbers of events and commands are places."""
        return {
            **{table: list(getattr(self, table)) for table in TABLES},
            "modes": list(MODES),
            "phases": self.phase_names,
            "sites": [site.name for site in self.ground.sites],
            "activities": list(by_priority(self.activities)),
            "activity_sites": [site.name for _, site in numbered_sites(self.activities)],
        }

    @property
    def sources(self) -> dict[str, str]:
        """The spacecraft from which each cross-link receives."""
        other = self.formation.other_than(self._craft) if self.formation else ""
        links = self.sensors.items()
        return {name: s.source or other for name, s in links if isinstance(s, CrossLinkSpec)}

    @property
    def inputs(self) -> dict[str, Record]:
        """The topics that come to the core from outside, and their messages."""
        return {topic: messages()[name] for topic, name in UPLOADS.items()} | {
            name: sensor.message()
            if isinstance(sensor, OwnSensorSpec)
            else messages()[SENSOR_MODELS[sensor.type].message]
            for name, sensor in self.sensors.items()
        }

    @property
    def topics(self) -> dict[str, Record]:
        """Every topic that an input or a task writes, and its message."""
        return self.inputs | written_topics(self.wiring)
