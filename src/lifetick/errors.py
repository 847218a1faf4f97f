"""The errors that bad input raises. Each names the value, the rule and the remedy."""


class LifetickError(ValueError):
    """Base of every error that lifetick raises for bad input."""


class DataError(LifetickError):
    """Records that are impossible, or a file that cannot be read without guessing."""


class ParameterError(LifetickError):
    """A parameter or an argument outside its domain."""


class SpecError(LifetickError):
    """Text that does not describe a law."""


class FitError(LifetickError):
    """A question that these data, or this fit, cannot answer."""


class ArgumentError(ParameterError, FitError):
    """An option that cannot be used, such as a level or a seed. It may be caught as either."""


class DataWarning(UserWarning):
    """A file or a frame was read in the likeliest way, but may mean something else.

    The message names the column and the option that settles it. It is also in `data.warnings`.

    Examples
    --------
    >>> import warnings
    >>> import lifetick as lt
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", lt.DataWarning)  # stop at any doubt
    ...     data = lt.read("examples/wang.csv")
    >>> data.warnings
    ()
    """
