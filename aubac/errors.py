"""The errors that the package raises on purpose."""


class InputError(ValueError):
    """An argument or a file is unusable. The message is one line and names the cause."""


class OrderNotFound(RuntimeError):
    """No column order with the wanted property was found.

    Attributes:
        impossible: True if no such order exists, False if the search only gave up.
    """

    def __init__(self, message: str, impossible: bool = False) -> None:
        super().__init__(message)
        self.impossible = impossible
