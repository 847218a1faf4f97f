"""Files of lifetimes, in every format and layout."""

from lifetick.readers.read import read

__all__ = ["read"]
