"""What the reports have in common."""

import base64
from typing import NamedTuple


class Figure(NamedTuple):
    title: str
    caption: str
    address: str


class MadeBy(NamedTuple):
    """What would reproduce a report."""

    command: str
    version: str


def svg_address(svg: bytes) -> str:
    """An address that holds the picture itself, so that the page needs no other file."""
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
