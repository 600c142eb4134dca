"""Which channels of a recording are intracranial, usable or bipolar."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import lru_cache

from bids_ictohub.dataset.clinical import conventions as rules
from bids_ictohub.dataset.clinical.conventions import Conventions
from bids_ictohub.dataset.clinical.flags import flag_columns, flag_words, zone_words
from bids_ictohub.dataset.formats.tables import Row
from bids_ictohub.dataset.names import bare, lead_and_number, normalised, splits
from bids_ictohub.dataset.records import BAD, GOOD, OTHER, Channel
from bids_ictohub.notes import Note, info, warning
from bids_ictohub.options import matches_any
from bids_ictohub.wording import listed


@dataclass(frozen=True)
class ChannelTable:
    """A recording's channels with their rows; contacts are spelled as in this table."""

    channels: list[Channel]
    rows: list[Row]
    notes: list[Note]


def read_channels(rows: list[Row], conventions: Conventions) -> ChannelTable:
    rows = [row for row in rows if row.text("name")]
    names = [row.text("name") for row in rows]
    notes: list[Note] = []
    contacts = _contacts_of(names, notes)
    outside = _not_intracranial(rows, contacts, conventions, notes)
    repeated = {name for name, count in Counter(names).items() if count > 1} - outside
    if repeated:
        notes.append(warning("repeated-channel", "Left out because the name occurs twice.", *sorted(repeated)))
    bad = _bad_channels(rows, conventions, notes) | repeated
    channels = [
        Channel(name, (), OTHER) if name in outside else Channel(name, contacts[name], BAD if name in bad else GOOD)
        for name in names
    ]
    return ChannelTable(channels, rows, notes)


def _contacts_of(names: list[str], notes: list[Note]) -> dict[str, tuple[str, ...]]:
    """Two numbered names joined by a dash are a pair, unless the second is a reference that many share."""
    pairs = {}
    for name in names:
        halves = [pair for pair in splits(bare(name)) if all(lead_and_number(half)[1] is not None for half in pair)]
        same_lead = [
            (a, b) for a, b in halves if normalised(lead_and_number(a)[0]) == normalised(lead_and_number(b)[0])
        ]
        lettered = [pair for pair in halves if all(lead_and_number(half)[0] for half in pair)]
        if same_lead or lettered:
            pairs[name] = (same_lead or lettered)[0]
    uses = Counter(normalised(second) for _, second in pairs.values())
    references = sorted({second for _, second in pairs.values() if uses[normalised(second)] > 2})
    if references:
        text = "In channel names, this is read as a common reference, not as half of a bipolar pair."
        notes.append(info("common-reference", text, *references))
    # `RAF1-2` is a contact, unless its like form a chain: `RAF1-2`, `RAF2-3`.
    short = {name: re.fullmatch(r"(.*\D)(\d+)-(\d+)", bare(name)) for name in names if name not in pairs}
    matches = {name: match for name, match in short.items() if match}
    if len(matches) > 1 and all(int(match[3]) == int(match[2]) + 1 for match in matches.values()):
        pairs |= {name: (match[1] + match[2], match[1] + match[3]) for name, match in matches.items()}
    return {
        name: (name,) if name not in pairs else pairs[name][:1] if pairs[name][1] in references else pairs[name]
        for name in names
    }


def _not_intracranial(
    rows: list[Row], contacts: dict[str, tuple[str, ...]], conventions: Conventions, notes: list[Note]
) -> set[str]:
    kinds = {row.text("name"): row.text("type").upper() for row in rows}
    accepted: tuple[str, ...] = rules.INTRACRANIAL_TYPES
    if "EEG" in kinds.values() and not set(kinds.values()) & set(accepted):
        accepted = ("EEG",)
        text = "No channel is typed ECOG or SEEG, so those typed EEG are taken as intracranial."
        notes.append(info("eeg-as-intracranial", text))
    by_type = {name for name, kind in kinds.items() if kind not in accepted}
    if strange := sorted(name for name in by_type if kinds[name] not in rules.OTHER_TYPES.split()):
        types = listed(sorted({f"'{kinds[name]}'" for name in strange}))
        notes.append(
            warning("unknown-channel-type", f"Left out, with a type that BIDS does not know: {types}.", *strange)
        )
    numbers = defaultdict(set)
    for name in kinds.keys() - by_type:
        for lead, number in map(lead_and_number, contacts[name]):
            numbers[normalised(lead)].add(number)

    def is_other(contact: str) -> bool:
        key, lead = normalised(contact), normalised(lead_and_number(contact)[0])
        on_scalp = (
            lead in rules.SCALP_NUMBERS and numbers[lead] <= rules.SCALP_NUMBERS[lead] and len(numbers[lead]) <= 4
        )
        return on_scalp or _is_never_intracranial(key)

    by_name = {
        name
        for name in kinds.keys() - by_type
        if any(map(is_other, contacts[name])) or matches_any(conventions.other_channels, name)
    }
    kept = {name for name in kinds if matches_any(conventions.intracranial_channels, name)}
    if by_name - kept:
        notes.append(info("not-intracranial", "Not intracranial, going by the name.", *sorted(by_name - kept)))
    return (by_type | by_name) - kept


@lru_cache(maxsize=16384)
def _is_never_intracranial(key: str) -> bool:
    return key in rules.SCALP_MIDLINE or matches_any(rules.OTHER_CHANNELS, key)


def _bad_channels(rows: list[Row], conventions: Conventions, notes: list[Note]) -> set[str]:
    bad = {row.text("name") for row in rows if row.text("status").lower() == BAD or row.flag("bad")}
    soz, clinical = flag_words("soz", conventions), flag_words("resected", conventions)
    words = {row.text("name"): zone_words(row.text("status_description")) for row in rows}
    described = {name for name, found in words.items() if any(matches_any(soz, word) for word in found)}
    columns = flag_columns("soz", conventions)
    described |= {row.text("name") for row in rows if row.text(*columns).lower() in ("yes", "true", "1", "1.0")}
    # Where some onset-zone channels are good, `bad` is a judgement of the signal and stands.
    if not described or described - bad:
        return bad
    kept = {name for name in described if all(matches_any((*soz, *clinical), word) for word in words[name])}
    if kept:
        text = "Kept although marked bad, since the only reason given is the onset zone."
        notes.append(info("bad-only-for-onset-zone", text, *sorted(kept)))
    return bad - kept
