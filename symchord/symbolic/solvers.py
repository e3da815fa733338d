"""Dynamic programming over a lattice, on arrays or on its networkx graph.

Two rules choose the one edge that is kept into each node. `paper` keeps the cheapest edge, as Rocher
et al. do, and breaks ties by the total. `whole` keeps the cheapest total, which gives the cheapest path.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from symchord._choices import check_choice
from symchord.symbolic.lattice import Lattice

if TYPE_CHECKING:
    import networkx

PATH_RULES = ("whole", "paper")
SOLVERS = ("arrays", "graph")


def solve(lattice: Lattice, rule: str = "whole", solver: str = "arrays") -> float:
    """Set `lattice.path`, and return its cost."""
    check_choice("path", rule, PATH_RULES)
    check_choice("solver", solver, SOLVERS)
    if solver == "arrays":
        lattice.path, cost = _solve_arrays(lattice, rule)
    else:
        nodes, cost = solve_graph(lattice.graph(0.0, np.inf), rule)
        lattice.path = [number for _, number in nodes]
    return cost


def _solve_arrays(lattice: Lattice, rule: str) -> tuple[list[int], float]:
    totals = lattice.costs(0).astype(float)
    kept = []
    for segment in range(1, len(lattice)):
        weights = lattice.weights(segment)
        through = weights + totals[:, None]
        if rule == "paper":
            through[weights > weights.min(axis=0)] = np.inf
        kept.append(through.argmin(axis=0).astype(np.int16))
        totals = np.minimum.reduce(through) + lattice.costs(segment)
    path = [int(totals.argmin())]
    for best in reversed(kept):
        path.append(best.item(path[-1]))
    return path[::-1], float(totals.min())


def solve_graph(graph: "networkx.DiGraph", rule: str = "whole") -> tuple[list[Any], float]:
    """The best path from a source to a sink of a DAG with `cost` on nodes and `weight` on edges."""
    import networkx

    totals: dict[Any, float] = {}
    kept: dict[Any, Any] = {}
    for node in networkx.topological_sort(graph):
        total = 0.0
        if graph.pred[node]:
            _, total, kept[node] = min(
                (edge["weight"] if rule == "paper" else 0, totals[old] + edge["weight"], old)
                for old, edge in graph.pred[node].items()
            )
        totals[node] = total + graph.nodes[node]["cost"]
    cost, node = min((totals[node], node) for node in graph if not graph.succ[node])
    path = [node]
    while path[-1] in kept:
        path.append(kept[path[-1]])
    return path[::-1], cost
