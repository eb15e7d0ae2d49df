"""The errors that a caller can expect."""


class PyctError(Exception):
    """Solving could not start or go on. The message is written for the user."""


class InputError(PyctError):
    """The model is malformed, or asks for what pyct does not support."""

    def __init__(self, cause: str, line: int | None = None, source: str | None = None) -> None:
        super().__init__(cause, line, source)
        self.cause = cause
        self.line = line
        self.source = source

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.source, self.line) if part)
        cause = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in self.cause)
        return f"{place}: {cause}" if place else cause


class OptionError(InputError, ValueError):
    """Internal. An option has a wrong type or value."""


class Stopped(Exception):
    """Internal. Unwinds reading or posting once the run has been told to stop."""
