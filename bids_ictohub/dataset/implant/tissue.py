"""The region and the tissue that a contact lies in, from a dataset's columns or an atlas's names."""

import re

from bids_ictohub.dataset.clinical.flags import Statements
from bids_ictohub.dataset.formats.tables import Row
from bids_ictohub.dataset.records import DEPTH_KINDS, GREY_MATTER, OUTSIDE, WHITE_MATTER, Contact, Implantation
from bids_ictohub.errors import DataError
from bids_ictohub.notes import warning

# Grey matter comes first: a contact on its border records it.
_FLAG_COLUMNS = {
    GREY_MATTER: ("graymatter", "greymatter", "gray_matter", "grey_matter", "gm", "hippocampus", "amygdala"),
    WHITE_MATTER: ("whitematter", "white_matter", "wm"),
    OUTSIDE: ("screw", "csf", "out", "outside", "outside_brain", "out_of_brain"),
}
_TISSUE_COLUMNS = ("tissue", "tissue_type", "matter")
# The most specific come first.
_REGION_COLUMNS = (
    r"region|brain_?region|anat(omy|omical)?(_?(label|location|region))?|structure",
    r"(destrieux|dkt?|desikan\w*|aparc\w*|aseg|aal|fs|freesurfer|atlas)(_\w+)?",
    r"label|location",
    r"lobe",
)
_WORDS = {
    WHITE_MATTER: r"white|wm|corpus callosum|^cc|^w$",
    OUTSIDE: r"csf|(?<!peri)ventricle|lat vent|outside|out|extracerebral|skull|bone|screw|bolt|air|oob"
    r"|not in (?:the )?brain|choroid plexus",
}
# What atlas tools write where they find no region.
_NO_REGION = (
    r"(?:ctx [lr]h )?(?:unknown|undetermined|undefined|unlabell?ed|none|background|other)?"
    r"|not? (?:label|region|atlas|found|available|assigned|labell?ed)\b.*"
)


def tissue_named(label: str) -> str:
    """What a region's name says of its tissue; any other named region is grey matter."""
    words = re.sub(r"[\W_]+|(?<=[a-z]{2})(?=[A-Z][a-z])", " ", label).strip().lower()
    if re.fullmatch(_NO_REGION, words):
        return ""
    if not re.search(r"\bgr[ae]y|\bgm\b", words):
        for tissue, pattern in _WORDS.items():
            if re.search(rf"\b(?:{pattern})(?:matter)?\b", words):
                return tissue
    return GREY_MATTER


def depth_contacts(implantation: Implantation) -> list[Contact]:
    """Only these get their tissue from an atlas. After brain shift, grids seem to lie under the cortex or above it."""
    contacts = implantation.contacts.values()
    grids = {contact.lead for contact in contacts if contact.cell and contact.cell[0] > 0}
    return [contact for contact in contacts if contact.kind in DEPTH_KINDS and contact.lead not in grids]


def read_tissue(implantation: Implantation, tables: list[Statements]) -> None:
    """Set each contact's region, and its tissue where a column states it."""
    for table in tables:
        region_columns = _region_columns(table)
        for names, row in table:
            for contact in map(implantation.contacts.__getitem__, names):
                contact.region = contact.region or row.text(*region_columns)
                contact.tissue = contact.tissue or _stated_tissue(row, implantation)


def tissue_from_regions(implantation: Implantation) -> None:
    """A region column is an atlas's word, so it needs the leads' shapes to be known."""
    for contact in depth_contacts(implantation):
        contact.tissue = contact.tissue or tissue_named(contact.region)


def _region_columns(table: Statements) -> list[str]:
    """The best column that holds names; atlases often give their numbers in a column beside it."""
    columns = table[0][1].columns if table else ()
    for column in (column for pattern in _REGION_COLUMNS for column in columns if re.fullmatch(pattern, column)):
        texts = [(names[0], row.text(column)) for names, row in table]
        if any(re.search(r"[^\W\d_]{2}", text) and text != name for name, text in texts):
            return [column]
    return []


def _stated_tissue(row: Row, implantation: Implantation) -> str:
    if text := row.text(*_TISSUE_COLUMNS):
        return "" if text.isdecimal() else tissue_named(text)
    for tissue, columns in _FLAG_COLUMNS.items():
        for column in row.cells.keys() & columns:
            try:
                if row.flag(column):
                    return tissue
            except DataError:
                text = f"The column {column} holds other words than yes and no; there the tissue is unknown."
                implantation.notes.append(warning("unreadable-label", text, row.place))
    return ""
