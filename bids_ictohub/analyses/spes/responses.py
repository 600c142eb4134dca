"""The response table: written out, corrected by the user, and turned into the network."""

import io
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from bids_ictohub.analyses.computing import Task
from bids_ictohub.analyses.evaluating import Case
from bids_ictohub.analyses.spes.caveats import above_ceiling, detection_notes, under_floor
from bids_ictohub.analyses.spes.compute import Responses
from bids_ictohub.analyses.spes.distance import holding, link_chances, position_notes, response_chances
from bids_ictohub.analyses.spes.network import MEASURES, destinations, network, predicted_degrees
from bids_ictohub.analyses.spes.settings import Settings
from bids_ictohub.dataset.clinical.stimulation import resolve_site, understood_protocol
from bids_ictohub.dataset.corrections.reading import Corrections, implantation_for, layers
from bids_ictohub.dataset.formats.tables import Row
from bids_ictohub.dataset.layout import entities
from bids_ictohub.dataset.names import NameIndex
from bids_ictohub.dataset.records import Participant
from bids_ictohub.dataset.review.edits import Edit, Replaced
from bids_ictohub.derivatives.table import Table
from bids_ictohub.errors import DataError
from bids_ictohub.notes import Note, info, warning
from bids_ictohub.wording import counted


def revise(
    case: Case[Settings, Responses], participant: Participant, corrections: Corrections
) -> Case[Settings, Responses]:
    session, tasks, replaced = case.implantation.session, [], Replaced()
    rows = [row for row in corrections.get("response", []) if implantation_for(row, participant) is case.implantation]
    for task in case.tasks:
        stored = task.result
        result = replace(
            stored,
            detected=stored.detected.copy(),
            latency=stored.latency.copy(),
            amplitude=stored.amplitude.copy(),
            corrected=np.zeros(stored.detected.shape, bool),
            notes=list(stored.notes),
            protocol=task.title.removeprefix("protocol "),
            participant=participant.id,
        )
        tasks.append(task.with_result(result))
        for layer in layers([row for row in rows if _is_about(row, tasks[-1])]):
            _correct(result, layer)
        replaced |= _review(result, participant.review.of("response", session=session, protocol=result.protocol))
        _build_network(case, result)
        result.notes += detection_notes(result, case.settings)
    for row in rows:
        if not any(_is_about(row, task) for task in tasks):
            tasks[0].result.notes.append(_unused(row, "that protocol was not analysed"))
    return replace(case, tasks=tasks, replaced=replaced)


def _is_about(row: Row, task: Task[Any, Responses]) -> bool:
    if row.text("protocol"):
        given, own = row.text("protocol"), task.result.protocol
        spellings = {own.lower(), understood_protocol(own).lower()}
        return given.lower() in spellings or understood_protocol(given).lower() in spellings
    return entities(row.file).get("desc", "") == task.description


def _unused(row: Row, cause: str) -> Note:
    return warning("unused-correction", f"This cannot be used: {cause}.", row.place)


def _correct(result: Responses, rows: list[Row]) -> None:
    names, pairs = result.channels, result.pairs
    index = NameIndex(names)
    seen: dict[tuple[int, int], Row] = {}
    for row in rows:
        if "detected" not in row.columns:
            raise DataError(f"{row.file} has no column `detected`. Add it, with true, false or unknown.")
        if not row.text("detected"):
            continue
        (pair, fault), text = resolve_site(row.text("pair"), index), row.text("name", "contact", "channel")
        name, verdict = index.find(text), row.flag("detected")
        if pair is None or pair not in pairs or name is None or name in pair:
            if name is None:
                fault = fault or index.why_not(text)
            elif pair not in pairs:
                fault = fault or "that pair was not analysed"
            result.notes.append(_unused(row, fault or "a stimulated contact cannot respond"))
            continue
        place = (pairs.index(pair), names.index(name))
        if (other := seen.setdefault(place, row)).flag("detected") != verdict:
            raise DataError(f"{row.place}: line {other.line} says the opposite of this response. Keep one row.")
        if verdict != result.detected[place]:
            result.detected[place], result.corrected[place] = np.nan if verdict is None else verdict, True
            result.latency[place] = (verdict and row.number("latency")) or np.nan
            result.amplitude[place] = (verdict and row.number("amplitude")) or np.nan
    if rows:
        changed = counted(int(result.corrected.sum()), "detection")
        result.notes.append(info("corrected-responses", f"The response table changes {changed}."))


def _review(result: Responses, edits: Iterable[Edit]) -> Replaced:
    index, replaced = NameIndex(result.channels), {}
    for edit in edits:
        pair, name = resolve_site("-".join(edit.target["pair"]), index)[0], index.find(edit.target["contact"])
        if pair is None or pair not in result.pairs or name is None or name in pair:
            continue
        place = (result.pairs.index(pair), result.channels.index(name))
        was = replaced[edit.key] = None if np.isnan(result.detected[place]) else bool(result.detected[place])
        if edit.value != was:
            result.detected[place], result.corrected[place] = np.nan if edit.value is None else edit.value, True
            result.latency[place] = result.amplitude[place] = np.nan
    if replaced:
        result.notes.append(info("corrected-responses", f"The review decides {counted(len(replaced), 'response')}."))
    return replaced


def _build_network(case: Case[Settings, Responses], result: Responses) -> None:
    holds = holding(result)
    links, result.nodes = network(holds, result.detected)
    unknown = (holds.T @ above_ceiling(result)) & ~(holds.T @ np.isfinite(result.detected))
    result.matrices, nodes = {"": np.where(unknown, np.nan, links)}, result.nodes["in_network"]
    for flag in ("soz", "resected"):
        result.nodes[f"links_to_{flag}"], result.nodes[f"chance_to_{flag}"] = destinations(
            links, nodes, case.flags(result.channel_contacts, flag)
        )
    chances = response_chances(case.implantation, result)
    for name, values in predicted_degrees(holds, chances).items():
        result.nodes[f"{name}_by_distance"] = values
    for flag in ("soz", "resected"):
        result.nodes[f"links_to_{flag}_by_distance"], _ = destinations(
            link_chances(holds, chances), nodes, case.flags(result.channel_contacts, flag)
        )
    result.notes += position_notes(case.implantation, result)
    if nodes.mean() < case.settings.least_stimulated:
        text = f"Only {nodes.sum()} of {len(nodes)} good contacts were stimulated, so the network is incomplete."
        result.notes.append(warning("sparse-stimulation", text))
    if not links.any():
        result.notes.append(warning("no-response", "No early response was detected, so no contact ranks first."))


def response_table(case: Case[Settings, Responses], result: Responses) -> Table:
    columns = {
        "pair": "Stimulated contacts",
        "name": "Recording contact",
        "detected": (
            "Whether it shows an early response; n/a with too few clean pulses, or above the ceiling. For "
            "--response-table, change it to true, false or unknown"
        ),
        "latency": "Seconds from the pulse to the peak",
        "amplitude": "Microvolts at the peak, from the decay of the stimulus artefact where there is one",
        "threshold": "Microvolts",
        "pulses": "Pulses averaged for this pair",
        "corrected": "Changed by the user's table or review",
        "participant_id": "Participant",
        "session": "Session label",
        "protocol": "Stimulation protocol",
        "current_ma": "Milliamperes of the averaged pulses",
        "above_ceiling": "Whether `detected` is n/a because the trace exceeds the amplitude ceiling",
        "under_floor": "Whether the trace would count as a response without the lower limit on the baseline SD",
    }
    # Results of release 1 hold none of these three.
    is_known, too_large, too_small = bool(result.currents), above_ceiling(result), under_floor(result)
    rows = [
        (
            "-".join(pair),
            name,
            bool(result.detected[row, column]) if np.isfinite(result.detected[row, column]) else None,
            round(result.latency[row, column], 5),
            round(result.amplitude[row, column], 1),
            round(result.threshold[row, column], 1),
            result.pulses[row],
            result.corrected[row, column],
            result.participant,
            case.implantation.session,
            result.protocol,
            *((result.currents[row], too_large[row, column], too_small[row, column]) if is_known else (None,) * 3),
        )
        for row, pair in enumerate(result.pairs)
        for column, name in enumerate(result.channels)
        if name not in pair
    ]
    return Table.of_rows(columns, rows)


def graphml(result: Responses) -> bytes:
    import networkx as nx

    graph, names, inside = nx.DiGraph(), result.channels, np.flatnonzero(result.nodes["in_network"])
    for node in inside:
        graph.add_node(
            names[node],
            **{name: float(value) for name in MEASURES if np.isfinite(value := result.nodes[name][node])},
        )
    graph.add_edges_from(
        (names[source], names[target])
        for source in inside
        for target in inside
        if result.matrices[""][source, target] == 1
    )
    buffer = io.BytesIO()
    nx.write_graphml_xml(graph, buffer, named_key_ids=True)
    return buffer.getvalue()
