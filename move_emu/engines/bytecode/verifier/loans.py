"""Which references are borrowed from which, and from what part of the value."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

Path = tuple[int, ...]
"""From a value to a part of it, as the places of fields. Empty for the whole."""

_MOST_ROUTES = 10


class Route(NamedTuple):
    """How one reference may have been derived from another."""

    is_exact: bool
    """It points at the end of `path`. Otherwise it points there or anywhere inside."""
    path: Path

    def then(self, onward: "Route") -> "Route":
        return Route(onward.is_exact, self.path + onward.path) if self.is_exact else self

    def covers(self, other: "Route") -> bool:
        return self == other or (not self.is_exact and other.path[: len(self.path)] == self.path)


Routes = tuple[Route, ...]
"""In order, and with none twice."""

ANYWHERE = Route(False, ())
_GIVEN_UP: Routes = (ANYWHERE,)
"""Stands for too many routes between two references. It is known by identity, and takes no more."""


def with_route(routes: Routes, route: Route) -> Routes:
    if routes is _GIVEN_UP or len(routes) == _MOST_ROUTES:
        return _GIVEN_UP
    return routes if route in routes else tuple(sorted([*routes, route]))


Edges = Mapping[tuple[int, int], Routes]
"""By lender and borrower."""


class Loans:
    """A graph whose nodes are references, by number."""

    def __init__(self, references: Mapping[int, bool], edges: Edges) -> None:
        self.is_mutable = dict(references)
        self._borrowers: dict[int, dict[int, Routes]] = {each: {} for each in references}
        self._lenders: dict[int, set[int]] = {each: set() for each in references}
        self.size = len(references)
        """The references and routes, which the meter charges for."""
        for (lender, borrower), routes in edges.items():
            self._set(lender, borrower, routes)

    def edges(self) -> Iterator[tuple[int, int, Routes]]:
        for lender, borrowers in self._borrowers.items():
            for borrower, routes in borrowers.items():
                yield lender, borrower, routes

    def _set(self, lender: int, borrower: int, routes: Routes) -> None:
        borrowers = self._borrowers[lender]
        self.size += len(routes) - len(borrowers.pop(borrower, ()))
        if routes:
            borrowers[borrower] = routes
            self._lenders[borrower].add(lender)
        else:
            self._lenders[borrower].remove(lender)

    def add(self, reference: int, is_mutable: bool) -> None:
        self.is_mutable[reference] = is_mutable
        self._borrowers[reference], self._lenders[reference] = {}, set()
        self.size += 1

    def lend(self, lender: int, borrower: int, route: Route) -> None:
        self._set(lender, borrower, with_route(self._borrowers[lender].get(borrower, ()), route))

    def lend_exactly(self, lender: int, borrower: int, path: Path) -> None:
        """The new `borrower` takes over as the lender of all that was lent from `path` on."""
        length = len(path)
        for other, routes in list(self._borrowers[lender].items()):
            if inside := [route for route in routes if route.path[:length] == path]:
                self._set(lender, other, tuple([each for each in routes if each not in inside]))
                rest = [Route(route.is_exact, route.path[length:]) for route in inside]
                self._set(borrower, other, tuple(rest))
        self._set(lender, borrower, (Route(True, path),))

    def release(self, reference: int) -> None:
        """What borrowed from it now borrows from its own lenders."""
        borrowers = self._borrowers.pop(reference)
        for borrower, onward in borrowers.items():
            self._lenders[borrower].remove(reference)
            self.size -= len(onward)
        for lender in self._lenders.pop(reference):
            routes = self._borrowers[lender].pop(reference)
            self.size -= len(routes)
            for borrower, onward in borrowers.items():
                if borrower != lender:  # Joined paths may have had each borrow from the other.
                    self._bridge(lender, borrower, routes, onward)
        del self.is_mutable[reference]
        self.size -= 1

    def _bridge(self, lender: int, borrower: int, routes: Routes, onward: Routes) -> None:
        for route in routes:
            for following in onward:
                self.lend(lender, borrower, route.then(following))

    def is_lent(self, lender: int, part: int | None = None, mutably: bool = False) -> bool:
        """Whether a reference that may overlap `part`, or any part, is borrowed from it."""
        for borrower, routes in self._borrowers[lender].items():
            if mutably and not self.is_mutable[borrower]:
                continue
            for _, path in routes:
                if part is None or not path or path[0] == part:
                    return True
        return False

    def is_lent_whole(self, lender: int) -> bool:
        return any(not path for routes in self._borrowers[lender].values() for _, path in routes)
