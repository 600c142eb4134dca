"""The response table: written out, corrected by the user, and turned into the network."""

import io
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from bids_ictohub.analyses.protocol import Case, Unit
from bids_ictohub.analyses.spes.network import MEASURES, destinations, network
from bids_ictohub.analyses.spes.settings import Settings
from bids_ictohub.dataset.clinical.stimulation import resolve_site
from bids_ictohub.dataset.corrections.reading import Corrections, implantation_for
from bids_ictohub.dataset.formats.tables import Row
from bids_ictohub.dataset.layout import entities
from bids_ictohub.dataset.names import NameIndex
from bids_ictohub.dataset.records import Participant
from bids_ictohub.derivatives.result import Result
from bids_ictohub.derivatives.sheet import Sheet
from bids_ictohub.errors import DataError
from bids_ictohub.wording import counted


def revise(case: Case[Settings], participant: Participant, corrections: Corrections) -> Case[Settings]:
    rows = [row for row in corrections.get("response", []) if implantation_for(row, participant) is case.implantation]
    done = []
    for unit, stored in case.done:
        result = replace(
            stored, arrays={name: values.copy() for name, values in stored.arrays.items()}, notes=list(stored.notes)
        )
        result.facts = {
            **stored.facts,
            "protocol": unit.title.removeprefix("protocol "),
            "participant": participant.id,
        }
        _correct(result, [row for row in rows if _is_about(row, unit, result)])
        _build_network(case, result)
        done.append((unit, result))
    if stray := [row for row in rows if not any(_is_about(row, unit, result) for unit, result in done)]:
        done[0][1].notes.append(
            f"{stray[0].place}: {counted(len(stray), 'row')} of a protocol that was not analysed cannot be used."
        )
    return replace(case, done=done)


def _is_about(row: Row, unit: Unit[Any], result: Result) -> bool:
    if row.text("protocol"):
        return row.text("protocol").lower() == result.facts["protocol"].lower()
    return entities(row.file).get("desc", "") == unit.description


def _correct(result: Result, rows: list[Row]) -> None:
    names, pairs, arrays = result.channels, [tuple(pair) for pair in result.facts["pairs"]], result.arrays
    index, unused = NameIndex(names), []
    arrays["corrected"] = np.zeros(arrays["detected"].shape, bool)
    seen: dict[tuple[int, int], Row] = {}
    for row in rows:
        if "detected" not in row.columns:
            raise DataError(f"{row.file} has no column `detected`. Add it, with true, false or unknown.")
        if not row.text("detected"):
            continue
        (pair, fault), text = resolve_site(row.text("pair"), index), row.text("name", "contact", "channel")
        name, verdict = index.find(text), row.flag("detected")
        if pair is None or pair not in pairs or name is None or name in pair:
            cause = fault or (
                index.why_not(text)
                if name is None
                else "that pair was not analysed"
                if pair not in pairs
                else "a stimulated contact cannot respond"
            )
            unused.append(f"{row.place}: {cause}.")
            continue
        place = (pairs.index(pair), names.index(name))
        if (other := seen.setdefault(place, row)).flag("detected") != verdict:
            raise DataError(f"{row.place}: line {other.line} says the opposite of this response. Keep one row.")
        if verdict != arrays["detected"][place]:
            arrays["detected"][place], arrays["corrected"][place] = np.nan if verdict is None else verdict, True
            for column in ("latency", "amplitude"):
                arrays[column][place] = (verdict and row.number(column)) or np.nan
    if rows:
        result.notes.append(f"The response table changes {counted(int(arrays['corrected'].sum()), 'detection')}.")
    if unused:
        result.notes.append(
            f"{counted(len(unused), 'row')} of the response table cannot be used. {' '.join(unused[:5])}"
        )


def _build_network(case: Case[Settings], result: Result) -> None:
    holds = np.array([[name in pair for name in result.channels] for pair in result.facts["pairs"]])
    links, result.nodes = network(holds, result.arrays["detected"])
    result.matrices, nodes = {"": links.astype(float)}, result.nodes["in_network"]
    for flag in ("soz", "resected"):
        result.nodes[f"links_to_{flag}"], result.nodes[f"chance_to_{flag}"] = destinations(
            links, nodes, case.flags(result.members, flag)
        )
    if nodes.mean() < case.settings.least_stimulated:
        result.notes.append(
            f"Only {nodes.sum()} of {len(nodes)} good contacts were stimulated, so the network is incomplete."
        )
    if not links.any():
        result.notes.append("No early response was detected, so no contact leads.")


def files(case: Case[Settings], result: Result) -> Iterator[tuple[str, Sheet | bytes]]:
    yield "responses.tsv", _response_sheet(case, result)
    yield "network.graphml", _graphml(result)


def _response_sheet(case: Case[Settings], result: Result) -> Sheet:
    columns = {
        "pair": "Stimulated contacts",
        "name": "Recording contact",
        "detected": (
            "Whether it shows an early response; n/a with too few clean pulses. For --response-table, change it to "
            "true, false or unknown"
        ),
        "latency": "Seconds from the pulse to the peak",
        "amplitude": "Microvolts at the peak",
        "threshold": "Microvolts",
        "pulses": "Pulses averaged for this pair",
        "corrected": "Changed by the user's table",
        "participant_id": "Participant",
        "session": "Session label",
        "protocol": "Stimulation protocol",
    }
    arrays, facts = result.arrays, result.facts
    rows = [
        (
            *(
                "-".join(pair),
                name,
                bool(verdict) if np.isfinite(verdict := arrays["detected"][row, column]) else None,
            ),
            *(
                round(arrays[measure][row, column], digits)
                for measure, digits in (("latency", 5), ("amplitude", 1), ("threshold", 1))
            ),
            *(
                facts["pulses"][row],
                arrays["corrected"][row, column],
                facts["participant"],
                case.implantation.session,
                facts["protocol"],
            ),
        )
        for row, pair in enumerate(facts["pairs"])
        for column, name in enumerate(result.channels)
        if name not in pair
    ]
    return Sheet(columns, rows)


def _graphml(result: Result) -> bytes:
    graph, names, inside = nx.DiGraph(), result.channels, np.flatnonzero(result.nodes["in_network"])
    for node in inside:
        graph.add_node(
            names[node],
            **{name: float(value) for name in MEASURES if np.isfinite(value := result.nodes[name][node])},
        )
    graph.add_edges_from(
        (names[source], names[target]) for source in inside for target in inside if result.matrices[""][source, target]
    )
    buffer = io.BytesIO()
    nx.write_graphml_xml(graph, buffer, named_key_ids=True)
    return buffer.getvalue()
