"""What mzles raises. The messages are those of the program."""


class InputError(ValueError):
    """A bad case, file or argument. Its message names the file, the cause and the fix."""


class RunError(RuntimeError):
    """A run that started and could not finish, such as one that blew up."""
