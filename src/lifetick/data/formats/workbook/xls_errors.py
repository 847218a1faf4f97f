"""The error cells of an xls workbook, which the workbook library gives as empty.

The file is a small file system. Its stream "Workbook" is a list of records, some of them cells.
"""

import struct
from collections.abc import Iterator, Sequence

_SHEET = 0x85
_BEGIN = 0x809
_END = 0x0A
_FORMULA = 0x06
_FLAG_OR_ERROR = 0x205
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_SMALL_SECTOR = 64
_SMALL_STREAM = 4096


def xls_errors(content: bytes, sheet: int) -> Iterator[tuple[tuple[int, int], str]]:
    """The errors of a sheet counted from 0, each after its row and column counted from 1."""
    stream = _workbook_stream(content)
    starts = [_numbers(body[:4])[0] for kind, body in _records(stream, 0) if kind == _SHEET]
    for kind, body in _records(stream, starts[sheet]) if sheet < len(starts) else ():
        if kind == _FLAG_OR_ERROR and body[7]:
            code = body[6]
        elif kind == _FORMULA and body[12:14] == b"\xff\xff" and body[6] == 2:
            code = body[8]
        else:
            continue
        row, column = struct.unpack_from("<HH", body)
        yield (row + 1, column + 1), _ERRORS.get(code, "#N/A")


def _records(stream: bytes, place: int) -> Iterator[tuple[int, bytes]]:
    """The records of the section that begins at `place`, without any chart that it holds."""
    depth = 0
    while place + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, place)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[place + 4 : place + 4 + size]
        place += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    size = 1 << content[30]
    body = content[size:]
    header = _numbers(content[:512])
    # The table that links each sector to the next is itself in sectors, which a chain lists.
    listed = list(header[19:])
    more = header[17]
    for _ in range(min(header[18], len(body) // size)):
        *sectors, more = _numbers(body[more * size : (more + 1) * size])
        listed += sectors
    links = _numbers(b"".join(body[i * size : (i + 1) * size] for i in listed if i >= 0))
    directory = _chain(body, size, links, header[12])
    entries = [directory[place : place + 128] for place in range(0, len(directory), 128)]
    for name in ("workbook\0", "book\0"):
        for entry in entries:
            if entry.lower().startswith(name.encode("utf-16-le")):
                first, length = _numbers(entry[116:124])
                if length >= _SMALL_STREAM:
                    return _chain(body, size, links, first)
                small = _chain(body, size, links, _numbers(entries[0][116:120])[0])
                small_links = _numbers(_chain(body, size, links, header[15]))
                return _chain(small, _SMALL_SECTOR, small_links, first)
    return b""


def _chain(body: bytes, size: int, links: Sequence[int], sector: int) -> bytes:
    parts: list[bytes] = []
    while 0 <= sector < len(links) and len(parts) < len(links):
        parts.append(body[sector * size : (sector + 1) * size])
        sector = links[sector]
    return b"".join(parts)


def _numbers(block: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(block) // 4}i", block)
