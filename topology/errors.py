"""The errors that users see."""

from collections.abc import Iterable, Sequence

from gmplsd.topology.hints import did_you_mean, nearest


class InputError(ValueError):
    """Bad input: the cause and, where known, the file and the place in it."""

    def __init__(self, cause: str, file: str | None = None, place: str | None = None) -> None:
        super().__init__(cause, file, place)
        self.cause = cause
        self.file = file
        self.place = place

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)


class SeveralErrors(InputError):  # noqa: N818
    """All that is wrong with one input, a line for each. The cause and place are the first's."""

    def __init__(self, errors: Sequence[InputError]) -> None:
        super().__init__(errors[0].cause, errors[0].file, errors[0].place)
        self.errors = tuple(errors)
        self.args = (self.errors,)  # for pickle

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors))


class ArgumentError(InputError):
    """A bad argument of a call. A command puts its flag in place of each name in backquotes."""


class PluginError(InputError):
    """A user's algorithm that cannot be loaded, has raised an exception or has answered wrongly."""


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is not a known `what`, and suggest the nearest one that is."""
    return f"unknown {what} {name!r}{did_you_mean(nearest(name, known))}"


def each_error(error: InputError) -> Sequence[InputError]:
    """The errors that one stands for: several, or itself."""
    return error.errors if isinstance(error, SeveralErrors) else (error,)
