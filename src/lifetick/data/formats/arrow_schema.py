"""The columns of durations in a Parquet file.

Parquet has no such type. Arrow writes plain integers, and keeps their meaning in a copy of its own
schema, as a FlatBuffer. Only PyArrow reads that, and it is too large to require for one field.
"""

import base64
import struct

_DURATION = 18  # in Arrow's list of types
_PER_SECOND = (1, 10**3, 10**6, 10**9)


def ticks_per_day(encoded: bytes) -> dict[str, int]:
    """For each column of durations in the `ARROW:schema` metadata, how many of it make a day."""
    try:
        return _durations(base64.b64decode(encoded)[8:])  # after a marker and a length
    except (struct.error, ValueError, IndexError):
        return {}


def _durations(buffer: bytes) -> dict[str, int]:
    def read(form: str, place: int) -> int:
        return int(struct.unpack_from(f"<{form}", buffer, place)[0])

    def follow(place: int) -> int:
        return place + read("I", place)

    def member(table: int, index: int) -> int:
        """Where a table keeps a member, or 0 if that has its default."""
        layout = table - read("i", table)
        slot = 4 + 2 * index
        offset = read("H", layout + slot) if slot < read("H", layout) else 0
        return offset and table + offset

    schema = follow(member(follow(0), 2))
    fields = follow(member(schema, 1))
    found = {}
    for index in range(read("I", fields)):
        field = follow(fields + 4 + 4 * index)
        if read("B", member(field, 2)) == _DURATION:
            name = follow(member(field, 0))
            unit = member(follow(member(field, 3)), 0)
            text = buffer[name + 4 : name + 4 + read("I", name)].decode()
            found[text] = 86_400 * _PER_SECOND[read("h", unit) if unit else 1]
    return found
