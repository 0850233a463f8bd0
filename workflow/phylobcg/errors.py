"""Failures that a user can act on. Each message names the place, the cause and the remedy."""


class PhyloBCGError(Exception):
    """Shown by the command line as one message, without a traceback."""


class InputError(PhyloBCGError, ValueError):
    """A file, a table or a setting cannot be used as given."""


class FlagError(InputError):
    """A flag's value cannot be used. The workflow names the flag as a configuration key."""

    def __init__(self, flag: str, cause: str) -> None:
        super().__init__(f"{flag}: {cause}")
        self.flag, self.cause = flag, cause

    def __reduce__(self) -> tuple:
        return type(self), (self.flag, self.cause)


class DivergenceError(PhyloBCGError):
    """A chain left the range in which its state means anything."""


class StorageError(PhyloBCGError):
    """A file of ours cannot be written, or cannot be read back."""
