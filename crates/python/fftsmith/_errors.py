"""What the package raises."""


class Error(Exception):
    """Something failed, in the words that the command would use. `help` is the nearest thing that works."""

    def __init__(self, message: str, help: str | None = None) -> None:
        super().__init__(message, help)
        self.message = message
        self.help = help

    def __str__(self) -> str:
        return self.message if self.help is None else f"{self.message}\n  help: {self.help}"


class UsageError(Error, ValueError):
    """A wrong spec, call or sample: what makes the command exit with 2."""


class SaturationWarning(RuntimeWarning):
    """The core saturated, as the hardware would, and the array alone does not show where."""
