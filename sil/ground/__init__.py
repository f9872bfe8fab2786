"""The ground segment: what it sends to the spacecraft, and how it plans that."""
