"""Regression in pytest: the plugin, and what it calls once a project uses it."""
