"""The directed network that a table of responses implies, and its node measures."""

import numpy as np

from bids_ictohub.arrays import Array

DEGREES = ("outdegree", "indegree")
MEASURES = (*DEGREES, "betweenness")
DIRECTIONS = ("bidirectional", "activating", "receiving")


def share(part: Array, whole: Array) -> Array:
    return part / np.where(whole > 0, whole, np.nan)


def network(holds: Array, detected: Array) -> tuple[Array, dict[str, Array]]:
    """Links `[source, target]` and node measures, from `holds[pair, contact]` and `detected[pair, contact]`.

    `detected` is NaN where a contact could not respond. A denominator counts the measured possible responses:
    t_i (e − 2) and 2 (t − t_i) when none is missing.
    """
    import networkx as nx

    nodes = holds.any(axis=0)
    measured, responded = np.isfinite(detected) & ~holds, (detected == 1) & ~holds
    chances_out = holds.T @ measured[:, nodes].sum(axis=1)
    chances_in = 2 * measured.sum(axis=0)
    links = holds.T.astype(int) @ responded > 0
    inner = links & np.outer(nodes, nodes)
    paths = nx.betweenness_centrality(nx.from_numpy_array(inner, create_using=nx.DiGraph), normalized=False)
    neighbours = (inner | inner.T).sum(axis=1)
    kinds = (inner & inner.T, inner & ~inner.T, ~inner & inner.T)
    return links, {
        "outdegree": share(holds.T @ responded[:, nodes].sum(axis=1), chances_out),
        "indegree": share(2 * responded.sum(axis=0), chances_in),
        "betweenness": share(np.array(list(paths.values())), chances_in * chances_out),
        "in_network": nodes,
        "pairs": holds.sum(axis=0),
        "possible_out": chances_out,
        "possible_in": chances_in,
        **{name: share(kind.sum(axis=1), neighbours) for name, kind in zip(DIRECTIONS, kinds, strict=True)},
    }


def predicted_degrees(holds: Array, chances: Array) -> dict[str, Array]:
    """The degrees' expected values, from `chances[pair, contact]` of a response; NaN where none was measured."""
    nodes, measured, expected = holds.any(axis=0), np.isfinite(chances), np.nan_to_num(chances)
    return {
        "outdegree": share(holds.T @ expected[:, nodes].sum(axis=1), holds.T @ measured[:, nodes].sum(axis=1)),
        "indegree": share(expected.sum(axis=0), measured.sum(axis=0)),
    }


def destinations(links: Array, nodes: Array, flags: Array) -> tuple[Array, Array]:
    """Per node, the share of its links that end in flagged nodes, and the share of other nodes that are flagged."""
    labelled, inside = nodes & np.isfinite(flags), nodes & (flags == 1)
    chance = share(inside.sum() - inside, labelled.sum() - labelled)
    return share(links[:, inside].sum(axis=1), links[:, labelled].sum(axis=1)), np.where(nodes, chance, np.nan)
