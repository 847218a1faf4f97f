"""Lifetimes that are counted: cycles, demands, inspections, renewals."""

from lifetick.data.life_data import LifeData
from lifetick.errors import DataError, FitError, LifetickError, ParameterError, SpecError
from lifetick.readers import read

__all__ = [
    "DataError",
    "FitError",
    "LifeData",
    "LifetickError",
    "ParameterError",
    "SpecError",
    "read",
]
