"""Every topic has one writer, and every port that reads finds the message that it expects."""

from collections.abc import Iterator

from fsw.declarations import OWN_TOPICS, Port, messages
from fsw.support.spelling import hint
from sil.files.problems import Problem
from sil.scenario.schema import UPLOADS, Scenario
from sil.vehicle.actuators import KINDS as ACTUATOR_KINDS


def wiring_problems(scenario: Scenario) -> Iterator[Problem]:
    yield from _writer_problems(scenario)
    for name, task in scenario.tasks.items():
        ports = [port.name for port in task.declaration.ports]
        for unknown in [port for port in task.topics if port not in ports]:
            cause = f'unknown port "{unknown}". {hint(unknown, ports)}'
            yield Problem(("tasks", name, "topics", unknown), cause)
    for name, port, topic in scenario.wiring:
        if name in scenario.tasks and (fault := _port_fault(scenario, topic, port)) is not None:
            is_stated = port.name in scenario.tasks[name].topics
            yield Problem(("tasks", name, *("topics", port.name) * is_stated), fault)


def _writer_problems(scenario: Scenario) -> Iterator[Problem]:
    writers = dict.fromkeys(OWN_TOPICS, "the executive") | dict.fromkeys(UPLOADS, "the ground")
    outputs = [one for one in scenario.wiring if one.port.writes and one.topic]
    for task, _, topic in outputs:
        if task not in scenario.tasks:
            writers[topic] = f"the {task}, which the scenario's other tables call for"
    claims = [(name, ("sensors", name)) for name in scenario.sensors]
    claims += [(topic, ("tasks", task)) for task, _, topic in outputs if task in scenario.tasks]
    for topic, key in claims:
        if topic in writers:
            cause = f'topic "{topic}" is written twice: here and by {writers[topic]}'
            advice = ". A task's key `topics` can give its output another name"
            yield Problem(key, cause + advice * (key[0] == "tasks"))
        writers.setdefault(topic, ".".join(key))
    topics = scenario.topics
    for topic, message in ((kind.topic, kind.message) for kind in ACTUATOR_KINDS.values()):
        if topic in topics and not topics[topic].fits(message):
            key = next(key for claimed, key in claims if claimed == topic)
            fields = ", ".join(f"{field.name} ({field.columns})" for field in message.fields)
            cause = f'topic "{topic}" goes to the actuators, and must carry {message.name}'
            has_name = topics[topic].name == message.name
            yield Problem(key, cause + f" with the fields {fields}" * has_name)


def _port_fault(scenario: Scenario, topic: str, port: Port) -> str | None:
    if not topic:
        return None if port.is_optional else "this port needs a topic"
    if port.writes:
        return None
    topics = scenario.topics | {name: messages()[kind] for name, kind in OWN_TOPICS.items()}
    if topic not in topics:
        fitting = [f'"{name}"' for name, message in topics.items() if message.fits(port.message)]
        if port.is_optional:
            fitting.append('"" to fly without it')
        advice = f" Set topics.{port.name} to {' or '.join(fitting)}." if fitting else ""
        return f'topic "{topic}" ({port.message.name}) is read but never written.{advice}'
    if topics[topic].name == port.message.name and not topics[topic].fits(port.message):
        return f'topic "{topic}" carries a {port.message.name} with other fields'
    if not topics[topic].fits(port.message):
        return f'topic "{topic}" carries {topics[topic].name}, not {port.message.name}'
    return None
