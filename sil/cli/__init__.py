"""The `sil` command. Each subcommand imports what it needs, so that help and refusals are quick."""

from fsw.support.commandline import new_app, run_app
from fsw.support.errors import LogError
from sil.cli import flying, planning, propagate, results, scenarios
from sil.files.errors import InputError

app = new_app(
    "Fly the flight core against a truth model.",
    "0 every requirement met, 1 one missed, 2 bad input, 3 the run broke off",
)
for subject in (flying, scenarios, results, planning, propagate):
    app.registered_commands += subject.app.registered_commands


def main() -> None:
    run_app(app, InputError, LogError)
