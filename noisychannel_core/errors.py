"""Mistakes that a user can mend. Each message gives the place, the cause and the remedy."""

import logging

# Warnings, and notes at level INFO. The command line prints both on standard error.
log = logging.getLogger("noisychannel")


class NoisyChannelError(Exception):
    """The base of every error that is not a bug. The command line exits with status 2."""


class InputError(NoisyChannelError, ValueError):
    """A file, a text or an option cannot be used as it is."""


class ModelError(NoisyChannelError):
    """A stored model is missing, damaged, foreign or of a newer format."""
