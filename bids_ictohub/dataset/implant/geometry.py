"""Leads, grid shapes, neighbours and bipolar pairs."""

import math
import re
import statistics
from collections import defaultdict
from collections.abc import Iterable

from bids_ictohub.dataset.names import lead_and_number, normalised
from bids_ictohub.dataset.records import Contact, Implantation
from bids_ictohub.notes import info, warning

Shape = tuple[int, int]
KINDS = ("grid", "strip", "depth", "ecog", "seeg", "dbs", "other")
_SHAPE = r"\[?\s*(\d+)\s*[x×]\s*(\d+)\s*\]?"
# A step between consecutive contacts this many times the usual one is a return to the next row.
_ROW_JUMP = 1.8


def parse_shape(text: str) -> Shape | None:
    match = re.fullmatch(_SHAPE, text, re.IGNORECASE)
    return (int(match[1]), int(match[2])) if match and int(match[1]) * int(match[2]) else None


def declared_shapes(text: str) -> dict[str, Shape]:
    """Shapes by normalised lead, from `iEEGElectrodeGroups` such as `C[4x8];IH[1x8]`."""
    found = re.findall(r"([\w']+)\s*(\[[^\]]*\])", text)
    return {normalised(lead): shape for lead, size in found if (shape := parse_shape(size))}


def assign_leads(contacts: Iterable[Contact], groups: dict[str, str]) -> None:
    """A lead is the name less its number; a `group` that splits such a lead, or names bare numbers, wins."""
    by_stem = defaultdict(list)
    for contact in contacts:
        stem, contact.number = lead_and_number(contact.name)
        by_stem[normalised(stem)].append((stem, contact))
    for members in by_stem.values():
        stem = members[0][0]
        named = {groups[contact.name] for _, contact in members if contact.name in groups}
        for _, contact in members:
            contact.lead = (groups.get(contact.name, stem) if len(named) > 1 or not stem else stem) or "unnamed"
    # One group may hold several stems, each counting from 1: these stay separate leads.
    owners: dict[str, str] = {}
    for key, members in by_stem.items():
        for stem, contact in members:
            if owners.setdefault(contact.lead, key) != key:
                contact.lead = f"{contact.lead} {stem}".strip()


def by_lead(contacts: Iterable[Contact]) -> dict[str, list[Contact]]:
    leads = defaultdict(list)
    for contact in contacts:
        leads[contact.lead].append(contact)
    return dict(leads)


def assign_cells(implantation: Implantation, shapes: dict[str, Shape], row_lengths: dict[str, int]) -> None:
    chosen = {normalised(lead): length for lead, length in row_lengths.items()}
    for lead, contacts in by_lead(implantation.contacts.values()).items():
        numbers = [contact.number for contact in contacts if contact.number is not None]
        if len(set(numbers)) < len(numbers):
            text = "One number occurs twice; those contacts have no neighbours."
            implantation.notes.append(warning("repeated-contact-number", text, f"lead {lead}"))
        numbered = {one.number: one for one in contacts if one.number is not None and numbers.count(one.number) == 1}
        if not numbered:
            continue
        first = min(numbered) if lead_and_number(contacts[0].name)[0] != lead or 0 in numbered else 1
        shape = shapes.get(normalised(lead))
        if shape and max(numbered) - min(numbered) + 1 == math.prod(shape):
            first = min(numbered)
        length = chosen.get(normalised(lead)) or _row_length(numbered, first, shape)
        if length is None:
            count = max(numbered) - first + 1
            is_grid = count >= {"grid": 1, "ecog": 16, "seeg": 24, "": 24}.get(contacts[0].kind, math.inf)
            length = (5 if count == 20 else 8) if is_grid else count
            if is_grid:
                text = f"Rows of {length} contacts are assumed; set `row_lengths` under [dataset] if that is wrong."
                implantation.notes.append(info("assumed-row-length", text, f"lead {lead}"))
        for number, contact in numbered.items():
            contact.cell = divmod(number - first, length)


def _row_length(numbered: dict[int, Contact], first: int, shape: Shape | None) -> int | None:
    count = max(numbered) - first + 1
    if shape and min(shape) == 1:
        return count
    steps = {
        number - first + 1: math.dist(contact.position, after.position)
        for number, contact in numbered.items()
        if (after := numbered.get(number + 1)) and contact.position and after.position
    }
    if len(steps) < 3 or not (usual := statistics.median(steps.values())):
        return max(shape) if shape else None
    for length in sorted(shape or range(3, 17)):
        at_row_ends = [step for done, step in steps.items() if done % length == 0]
        # Grids are sometimes typed SEEG, but there one jump alone may be a gap in a depth lead.
        needed = 2 if numbered[min(numbered)].kind in ("seeg", "depth") else 1
        if len(at_row_ends) >= needed and min(at_row_ends) > _ROW_JUMP * usual:
            return length
    return max(shape) if shape else count if len(steps) >= count / 2 else None


def steps_apart(one: Contact, other: Contact) -> float:
    """Steps along rows and columns; infinite between leads."""
    if one.lead != other.lead or one.cell is None or other.cell is None:
        return math.inf
    return abs(one.cell[0] - other.cell[0]) + abs(one.cell[1] - other.cell[1])


def within_steps(implantation: Implantation, names: set[str], steps: int) -> set[str]:
    """These contacts, and those at most `steps` from one of them on its lead."""
    centres = [implantation.contacts[name] for name in names]
    contacts = implantation.contacts.values()
    return names | {one.name for one in contacts if any(steps_apart(one, centre) <= steps for centre in centres)}


def bipolar_pairs(contacts: Iterable[Contact]) -> list[tuple[str, str]]:
    """Consecutive contacts of one lead, never across a row's end."""
    placed = {(one.lead, *one.cell): one.name for one in contacts if one.cell}
    return [
        (name, after) for (lead, row, column), name in placed.items() if (after := placed.get((lead, row, column + 1)))
    ]
