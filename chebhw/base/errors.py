"""The errors that users see. Each message names the cause and the way out."""


class ChebhwError(Exception):
    """Base of every error that chebhw raises on purpose."""


class InputError(ChebhwError, ValueError):
    """A value or file is invalid, contradictory or past a limit (exit status 2)."""


class SpecificationError(ChebhwError):
    """A valid request cannot be met with the given taps or bits (exit status 1)."""


class ToolError(ChebhwError):
    """An outside tool is missing or failed, or a file could not be written (exit status 1)."""
