"""What every result can do."""


class Result:
    """The base of all results."""
