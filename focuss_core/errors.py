"""The one error that the engine raises for bad input."""


class InputError(ValueError):
    """The input cannot be used. The message names the thing, the cause and, if there is one, the way out."""
