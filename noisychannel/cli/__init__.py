"""The command line. Each command has a module, which imports what computes only when it runs."""

import errno
import os
import sys
from importlib import import_module
from typing import NoReturn

import click

from noisychannel import __version__
from noisychannel.cli.console import printable
from noisychannel.cli.interrupts import Interrupts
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
    "lm",
    "perplexity",
    "next",
    "sample",
    "symmetrize",
    "aer",
    "tokenize",
)

USERS_MISTAKE, INTERRUPTED, BROKEN_PIPE = 2, 130, 141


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
    _run(commands)


def translate_main() -> NoReturn:
    translate = import_module(f"{__name__}.translate").command
    _run(click.version_option(__version__, prog_name="noisychannel")(translate))


def _run(command: click.Command) -> NoReturn:
    """Run a command. Whatever is not a bug ends in one message and a status, not a traceback."""
    interrupts = Interrupts()
    try:
        status = _status_of(command)
    except BaseException:
        if not interrupts.status:  # or else it is a KeyboardInterrupt, perhaps in disguise
            raise
    try:
        sys.stdout.flush()
    except OSError:  # or Python would try again as it exits, and print the failure
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.exit(interrupts.status or status)


def _status_of(command: click.Command) -> int:
    write_stdout_in_utf8()
    try:
        # On Windows, click would take the "?" of a question for a pattern of file names.
        command.main(
            standalone_mode=False, windows_expand_args=False, help_option_names=["-h", "--help"]
        )
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        return USERS_MISTAKE
    except click.Abort:
        return INTERRUPTED
    except (OSError, SystemExit) as error:  # click turns a broken pipe into an exit
        if _is_broken_pipe(error) or _is_broken_pipe(error.__context__):
            return BROKEN_PIPE
        if isinstance(error, SystemExit):
            raise
        place = f"{error.filename}: " if error.filename else ""
        return _refuse(f"{place}{error.strerror or error}.")
    except MemoryError:
        return _refuse("Out of memory. Free some, or give less input or smaller settings.")
    except NoisyChannelError as error:
        return _refuse(str(error))
    return 0


def _is_broken_pipe(error: BaseException | None) -> bool:
    """Windows reports a closed pipe as an invalid argument."""
    if os.name == "nt" and isinstance(error, OSError) and error.filename is None:
        return error.errno in (errno.EINVAL, errno.EPIPE)
    return isinstance(error, BrokenPipeError)


def _refuse(message: str) -> int:
    click.echo(f"Error: {printable(message)}", err=True)
    return USERS_MISTAKE
