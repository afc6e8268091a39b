"""The errors and warnings that the package raises on purpose."""


class SynthError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(SynthError, ValueError):
    """A wrong call or bad input. The command line exits with 2."""


class WorkError(SynthError, RuntimeError):
    """Valid work that could not be completed. The command line exits with 1."""


class Cancelled(WorkError):
    """Work that was stopped through its `cancel` argument."""


class SynthWarning(UserWarning):
    """A note on a result. The command line prints it on standard error."""
