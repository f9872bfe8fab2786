"""Runs a log's inputs through a new core, to compare its outputs or to time it."""
