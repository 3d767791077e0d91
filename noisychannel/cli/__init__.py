"""The command line. Each command has a module, which imports what computes only when it runs."""

import errno
import gc
import os
import sys
from importlib import import_module
from typing import NoReturn

import click

from noisychannel import __version__
from noisychannel.cli.console import printable
from noisychannel.cli.interrupts import Interrupts, exit_now
from noisychannel_core.errors import NoisyChannelError
from noisychannel_core.output import write_stdout_in_utf8

# In the order of `--help`. Command NAME is the attribute `command` of the module NAME.
COMMANDS: tuple[str, ...] = (
    "translate",
    "train",
    "tune",
    "evaluate",
    "score",
    "inspect",
    "export",
    "lm",
    "perplexity",
    "bag",
    "next",
    "sample",
    "align",
    "symmetrize",
    "aer",
    "draw",
    "tokenize",
    "serve",
)

USERS_MISTAKE, BROKEN_PIPE = 2, 141


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__name__}.{cmd_name}").command if cmd_name in COMMANDS else None


@click.group(cls=_Commands)
@click.version_option(__version__, prog_name="noisychannel")
def commands() -> None:
    """Statistical machine translation, language models and word alignment."""


def main() -> NoReturn:
    _run(commands, "noisychannel")


def translate_main() -> NoReturn:
    translate = import_module(f"{__name__}.translate").command
    _run(click.version_option(__version__, prog_name="noisychannel")(translate), "translate")


def _run(command: click.Command, name: str) -> NoReturn:
    """Run a command. Whatever is not a bug ends in one message and a status, not a traceback."""
    if sys.stdout is None:
        sys.exit(_refuse("Standard output is closed. Send it to a file or a pipe."))
    gc.set_threshold(100_000)  # Numba makes many objects and little garbage
    interrupts = Interrupts()
    try:
        status = _status_of(command, name)
    except BaseException:
        if not interrupts.status:  # or else it is a KeyboardInterrupt, perhaps in disguise
            raise
    try:
        sys.stdout.flush()
    except OSError:  # or Python would try again as it exits, and print the failure
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    if interrupts.status:
        exit_now(interrupts.status)
    gc.freeze()  # or Python spends a quarter of a second collecting Numba as it exits
    sys.exit(status)


def _status_of(command: click.Command, name: str) -> int:
    """Not `command.main`, which on Windows takes the "?" of a question for a pattern of files."""
    write_stdout_in_utf8()
    try:
        with command.make_context(
            name, sys.argv[1:], help_option_names=["-h", "--help"]
        ) as context:
            command.invoke(context)
        sys.stdout.flush()
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.ClickException as error:
        error.show()
        return USERS_MISTAKE
    except NoisyChannelError as error:
        return _refuse(str(error))
    except MemoryError:
        return _refuse("Out of memory. Free some, or give less input or smaller settings.")
    except OSError as error:
        # Windows reports a closed pipe as an invalid argument.
        closed_on_windows = os.name == "nt" and error.errno == errno.EINVAL and not error.filename
        if isinstance(error, BrokenPipeError) or closed_on_windows:
            return BROKEN_PIPE
        place = f"{error.filename}: " if error.filename else ""
        return _refuse(f"{place}{error.strerror or error}.")
    return 0


def _refuse(message: str) -> int:
    click.echo(f"Error: {printable(message)}", err=True)
    return USERS_MISTAKE
