"""The table of counts, the checks on it, and the life tables and risk sets made from it."""

from lifetick.data.records.table import Records, joined, numbered, untruncated

__all__ = ["Records", "joined", "numbered", "untruncated"]
