"""The faults that a user can mend. Each reads as one sentence."""


class NashqcpError(Exception):
    """The base of every error that nashqcp raises on purpose."""


class InputError(NashqcpError, ValueError):
    """A game or a list of profiles that cannot be read."""

    def __init__(self, cause: str, line: int | None = None, source: str | None = None) -> None:
        super().__init__(cause, line, source)
        self.cause, self.line, self.source = cause, line, source

    def __str__(self) -> str:
        line = None if self.line is None else f"line {self.line}"
        return ": ".join(part for part in (self.source, line, self.cause) if part)

    def within(self, source: str) -> "InputError":
        return InputError(self.cause, self.line, source)


class UsageError(NashqcpError, ValueError):
    """An option that is out of range, or options that do not go together."""


class OutputError(NashqcpError):
    """Results could not be written."""


def reason(error: BaseException) -> str:
    """Another library's or the system's message, as one line to put inside a sentence."""
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    text = " ".join(text.split()).rstrip(".")
    return text[:1].lower() + text[1:] if text[1:2].islower() else text
