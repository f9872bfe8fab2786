"""The error for anything that a user can put right."""


class InputError(ValueError):
    """A file, an argument or a folder was refused. Each line says where, and why."""
