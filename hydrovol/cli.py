"""The list of commands, and what they share: exit codes and messages."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.metadata import version

import typer

from hydrovol import commands

# Each is the function of that name in the module of that name.
COMMANDS = [
    "serve",
    "inspect",
    "fit",
    "forecast",
    "backtest",
    "synthesize",
    "batch",
    "screen",
    "change",
    "run",
    "worker",
]


def run(arguments: list[str], when_loaded: Callable[[], None] = lambda: None) -> int:
    """Runs one command line and returns its exit code: 2 for bad input."""
    if arguments == ["--version"]:
        typer.echo(f"hydrovol {version('hydrovol')}")
        return 0
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in ("--help", "-h")):
        arguments = ["serve", *arguments]

    from hydrovol.output import print_in_any_encoding
    from studies.failures import INPUT_ERRORS

    print_in_any_encoding()
    try:
        # Only the command that was asked for is imported, so that none slows another's start.
        program = _program([arguments[0]] if arguments[0] in COMMANDS else COMMANDS)
        when_loaded()
        return program(arguments, prog_name="hydrovol", standalone_mode=False) or 0
    except INPUT_ERRORS as error:
        message = str(error)
    except typer.TyperException as error:
        command = f"{arguments[0]} " if arguments[0] in COMMANDS else ""
        message = f"{error.format_message()} See hydrovol {command}--help."
    except typer.Abort:
        return 130
    print(f"hydrovol: {message}", file=sys.stderr)
    return 2


def _program(names: list[str]) -> typer.Typer:
    program = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    program.callback(help="Volatility of rain, flow and climate series. Alone, it serves the app.")(
        lambda: None
    )
    for name in names:
        program.command(name)(getattr(import_module(f"{commands.__name__}.{name}"), name))
    return program
