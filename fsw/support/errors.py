"""The flight log's error, apart from the log so that a command can name it without NumPy."""


class LogError(ValueError):
    """A file is not a flight log that this version can read, or lacks what was asked for."""
