"""Grids whose rows are lettered, such as `G_A1` to `G_H8`."""

import math
import re
from collections import defaultdict

from bids_ictohub.dataset.implant.spacing import Spacing
from bids_ictohub.dataset.names import lead_and_number, normalised
from bids_ictohub.dataset.records import DEPTH_KINDS, Cell, Contact, Shape

# Contacts by the place of their row's letter in the alphabet.
_Rows = dict[int, list[Contact]]
_LETTERED = re.compile(r"(.*?)([-_. ]*)([A-Za-z])")


def lettered_grids(
    leads: dict[str, list[Contact]], shapes: dict[str, Shape], spacing: Spacing
) -> dict[str, list[Contact]]:
    """Leads that are really the rows of a grid, under its name."""
    families = defaultdict[str, _Rows](dict)
    for lead, contacts in leads.items():
        is_surface = not any(one.kind in (*DEPTH_KINDS, "strip") for one in contacts)
        is_whole = normalised(lead) in shapes and not _is_row_of(contacts, shapes[normalised(lead)])
        if (match := _LETTERED.fullmatch(lead)) and is_surface and not is_whole:
            families[match[1]][ord(match[3].upper())] = contacts
    grids: dict[str, list[Contact]] = {}
    for prefix, rows in families.items():
        for chain in _chains(rows, spacing):
            contacts = [one for row in chain.values() for one in row]
            if len(chain) > 1 and _is_grid(prefix, chain, shapes, spacing) and lettered_cells(contacts, spacing):
                is_free = prefix and prefix not in leads and len(chain) == len(rows)
                grids[prefix if is_free else f"{contacts[0].lead}-{contacts[-1].lead}"] = contacts
    return grids


def lettered_cells(contacts: list[Contact], spacing: Spacing) -> dict[str, Cell]:
    """Cells by name; none unless the names are those of lettered rows, and the positions allow it."""
    rows, prefixes = defaultdict[int, list[Contact]](list), set()
    for contact in contacts:
        if contact.number is None or not (match := _LETTERED.fullmatch(lead_and_number(contact.name)[0])):
            return {}
        rows[ord(match[3].upper())].append(contact)
        prefixes.add(normalised(match[1]))
    first = min(1, *(one.number or 0 for one in contacts))
    cells = {one.name: (letter - min(rows), (one.number or 0) - first) for letter in rows for one in rows[letter]}
    is_grid = len(rows) > 1 and len(prefixes) == 1 and len(set(cells.values())) == len(contacts)
    return cells if is_grid and _distance(rows, spacing) != math.inf else {}


def _is_row_of(contacts: list[Contact], shape: Shape) -> bool:
    """Each contact of a lettered grid may state the whole grid's shape."""
    return len(shape) == 1 and min(shape[0]) > 1 and max(one.number or 0 for one in contacts) in shape[0]


def _distance(rows: _Rows, spacing: Spacing) -> float | None:
    placed = {letter: {one.number or 0: one.position for one in rows[letter] if one.position} for letter in rows}
    if any(len(spacing.runs(row)) > 1 for row in placed.values()):
        return math.inf
    cells = {(letter, number): at for letter, row in placed.items() for number, at in row.items()}
    return spacing.row_distance(cells, is_depth=False)


def _chains(rows: _Rows, spacing: Spacing) -> list[_Rows]:
    """Rows of successive letters, as far as positions do not part them."""
    chains: list[_Rows] = []
    for letter in sorted(rows):
        if letter - 1 not in rows or _distance({one: rows[one] for one in (letter - 1, letter)}, spacing) == math.inf:
            chains.append({})
        chains[-1][letter] = rows[letter]
    return chains


def _is_grid(prefix: str, rows: _Rows, shapes: dict[str, Shape], spacing: Spacing) -> bool:
    """Strips are lettered too, so a name alone is never enough."""
    contacts = [one for row in rows.values() for one in row]
    groups = {"" if one.group == one.lead else one.group for one in contacts}
    if len(groups - {""}) > 1:
        return False
    is_grouped, is_typed = "" not in groups, all(one.kind == "grid" for one in contacts)
    is_named = bool(re.fullmatch(r"[lr]?g(?:rid|r|d)?\d*", prefix, re.IGNORECASE))
    is_set_off = all(re.search(r"[-_. ].$", one.lead) for one in contacts)
    if normalised(prefix) in shapes or all(normalised(one.lead) in shapes for one in contacts):
        return True
    if _distance(rows, spacing) is not None:
        return is_grouped or is_typed or is_named or is_set_off or len(rows) > 2
    is_short = max(one.number or 0 for one in contacts) <= 16
    return is_short and (is_grouped or (is_set_off and len(rows) > 2)) and (is_typed or is_named)
