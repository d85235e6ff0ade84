"""The errors that users are meant to read."""


class RoofluxError(Exception):
    """Root of our errors. The text names the input, the cause and the remedy."""


class InputError(RoofluxError):
    """A file or an option cannot be used."""


class OutputError(RoofluxError):
    """A result or a work file cannot be written."""


class CancelledError(RoofluxError):
    """The user stopped the job."""
