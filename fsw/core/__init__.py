"""A flight core as a Python object: its tasks, its commands and its C interface."""
