"""The command's exit statuses, as exceptions."""


class CornerflowError(Exception):
    """The base of this package's exceptions. Its text is the command's own message."""


class InputError(CornerflowError, ValueError):
    """The input was refused, and no work was started. The message names the remedy."""


class RunFailed(CornerflowError, RuntimeError):
    """The work failed. If only some cases did, the result exists and holds the others."""


class RunStopped(CornerflowError):
    """The run stopped early, as at its time limit. The same call continues it."""


class CornerflowWarning(UserWarning):
    """Something to read before using a result's numbers."""
