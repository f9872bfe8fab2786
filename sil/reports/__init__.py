"""What people and other tools are shown of a scenario or a run."""
