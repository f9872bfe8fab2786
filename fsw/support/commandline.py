"""What the project's commands share."""

import gc
import io
import os
import sys

import typer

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
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name may not fit the terminal's code.
    # Our matrices are small, and idle threads spin. Imports make many objects and little garbage.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)
    try:
        app()
    except refusals as error:
        print(str(error) + "." * (not str(error).endswith((".", "?"))), file=sys.stderr)
        sys.exit(BAD_INPUT)
    except OSError as error:
        print(f"{error.filename or 'A file'} failed: {error.strerror}.", file=sys.stderr)
        sys.exit(BROKE_OFF)
