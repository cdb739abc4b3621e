"""What mzles raises. The messages are those of the program."""

import reprlib


class InputError(ValueError):
    """A bad case, file or argument. Its message names the file, the cause and the fix."""


class RunError(RuntimeError):
    """A run that started and could not finish, such as one that blew up."""


def quoted(value: object) -> str:
    """For a message, which a large value would drown."""
    if shape := getattr(value, "shape", None):
        return f"an array of shape {shape}"
    return reprlib.repr(value)
