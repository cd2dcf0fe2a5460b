"""Walks of a directed graph, with no recursion, as code may make a path of any length."""

import collections
from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def depth_first(
    edges: Mapping[Node, Iterable[Node]], root: Node, seen: dict[Node, int]
) -> list[Node]:
    """The nodes not yet `seen`, each after those that it leads to. `seen` numbers each as met."""
    if root in seen:
        return []
    seen[root] = len(seen)
    finished, path = [], [(root, iter(edges.get(root, ())))]
    while path:
        for node in path[-1][1]:
            if node not in seen:
                seen[node] = len(seen)
                path.append((node, iter(edges.get(node, ()))))
                break
        else:
            finished.append(path.pop()[0])
    return finished


def reverse(edges: Mapping[Node, Iterable[Node]]) -> dict[Node, list[Node]]:
    sources = collections.defaultdict(list)
    for source, targets in edges.items():
        for target in targets:
            sources[target].append(source)
    return sources


def components(edges: Mapping[Node, Iterable[Node]]) -> dict[Node, Node]:
    """Two nodes have the same value here if each leads to the other (Kosaraju's algorithm)."""
    seen: dict[Node, int] = {}
    order = [node for root in edges for node in depth_first(edges, root, seen)]
    backward, seen = reverse(edges), {}
    return {node: root for root in reversed(order) for node in depth_first(backward, root, seen)}
