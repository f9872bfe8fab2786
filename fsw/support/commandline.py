"""What the project's commands share."""

import gc
import os
import sys
from contextlib import suppress

import typer

from fsw.support.pipes import outlive_readers
from fsw.support.spelling import as_sentence

MET, MISSED, BAD_INPUT, BROKE_OFF = range(4)
"""Exit statuses."""


def new_app(summary: str, statuses: str) -> typer.Typer:
    return typer.Typer(
        help=summary,
        epilog=f"Exit status: {statuses}.",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )


def run_app(app: typer.Typer, *refusals: type[Exception]) -> None:
    """Shows each of `refusals` as bad input, without a traceback."""
    outlive_readers()
    # Our matrices are small, and idle threads spin. Imports make many objects and little garbage.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)
    try:
        try:
            app()
        finally:
            sys.stdout.flush()
    except refusals as error:
        _exit(BAD_INPUT, as_sentence(str(error)))
    except OSError as error:
        _exit(BROKE_OFF, f"{error.filename or 'A file'} failed: {error.strerror}.")


def _exit(status: int, message: str) -> None:
    with suppress(OSError):
        print(message, file=sys.stderr)
    sys.exit(status)
