"""Scenario files: their schema, reading and checking them, and writing them out."""
