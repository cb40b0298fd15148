"""The one error that the engine raises for bad input."""


class InputError(ValueError):
    """The input cannot be used. The message names the thing, the cause and, if there is one, the way out.

    >>> import focuss_core as fc
    >>> try:
    ...     fc.focuss([[1, 0], [0, 1]], [1, 2, 3])
    ... except fc.InputError as error:
    ...     print(error)
    b has 3 entries but A has 2 rows.
    """
