"""The parts of a page. All their text is plain, and is escaped when the page is made."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Text:
    text: str
    caution: bool = False


@dataclass(frozen=True)
class Items:
    lines: Sequence[str]
    caution: bool = False


@dataclass(frozen=True)
class Picture:
    """`caption` says how to read the figure."""

    title: str
    caption: str
    webp: bytes


@dataclass(frozen=True)
class Link:
    text: str
    target: str


@dataclass(frozen=True)
class Grid:
    """A table that sorts. Cells are text, numbers, flags, links or `None`."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    caption: str = ""


@dataclass(frozen=True)
class Widget:
    """An interactive part; `kind` names its template and script."""

    kind: str
    data: dict[str, Any]


@dataclass(frozen=True)
class Fold:
    title: str
    blocks: Sequence["Block"]
    open: bool = False


@dataclass(frozen=True)
class Card:
    """A question with a short answer and its details."""

    question: str
    answer: str
    details: Sequence[str] = ()
    caution: bool = False


@dataclass(frozen=True)
class Cards:
    cards: Sequence[Card]


Block = Text | Items | Picture | Grid | Widget | Fold | Cards


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    blocks: Sequence[Block] = field(default_factory=list)
    subtitle: str = ""
