"""One outbreak at one moment, safe to read on another thread."""

from dataclasses import dataclass, replace
from typing import Self

from ssdh.site import Site
from ssdh_daemon.history import History
from ssdh_daemon.outbreak import Outbreak


@dataclass(frozen=True, slots=True)
class Snapshot:
    outbreak: Outbreak
    site: Site
    down: frozenset[str]

    @classmethod
    def of(cls, outbreak: Outbreak, site: Site, down: frozenset[str]) -> Self:
        copy = replace(outbreak, reports=list(outbreak.reports), history=History(outbreak.history))
        return cls(copy, site, down)
