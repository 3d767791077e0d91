"""The command line. Each command has a module, which imports what computes only when it runs."""

import os
import sys
from importlib import import_module
from typing import NoReturn

import click

from noisychannel import __version__
from noisychannel.cli.console import printable
from noisychannel_core.errors import NoisyChannelError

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
    status = 0
    try:
        command.main(standalone_mode=False, help_option_names=["-h", "--help"])
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        status = USERS_MISTAKE
    except (click.Abort, KeyboardInterrupt):
        status = INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = BROKEN_PIPE
    except (NoisyChannelError, OSError) as error:
        click.echo(f"Error: {printable(str(error))}", err=True)
        status = USERS_MISTAKE
    sys.exit(status)
