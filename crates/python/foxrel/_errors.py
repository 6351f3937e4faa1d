"""What goes wrong."""


class FoxrelError(ValueError):
    """Any of foxrel's errors."""


class UsageError(FoxrelError):
    """A call, a formula or the data are wrong."""


class NoValueError(FoxrelError, ArithmeticError):
    """A well-formed request has no value, or none whose digits can be vouched for."""


class TraceError(UsageError):
    """A Python function cannot be turned into a formula."""


class FoxrelWarning(UserWarning):
    """A result may not be what was meant."""
