"""A core without a truth model, stepped once a second."""

from fsw import Core

SECOND = 10**9


class Rig:
    def __init__(self, tasks, inputs):
        self.core = Core(tasks, inputs)
        self._readers = {topic: self.core.reader(topic, depth=1000) for topic in self.core.topics}
        self.core.start(0)
        self.now = 0

    def step(self, **messages):
        """Publishes these, by topic, and runs one frame."""
        for topic, fields in messages.items():
            self.core.publish(topic, self.now, **fields)
        self.core.step(self.now)
        self.now += SECOND

    def read(self, topic):
        return self._readers[topic].read()

    def events(self):
        """The name and the text of each since the last call."""
        rows = self.read("events")[["code", "value"]].tolist()
        kinds = [(self.core.event_kinds[code], value) for code, value in rows]
        return [(kind.name, kind.describe(value, self.core.names)) for kind, value in kinds]

    def event_names(self):
        return [name for name, _ in self.events()]
