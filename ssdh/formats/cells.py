"""Numbering the distinct texts in a long run of cells."""

from collections.abc import Iterable

import numpy as np

from ssdh.arrays import Indices, Integers

_HASHED_AT_ONCE = 1_000
_LEAST_BLOCK = 2**17


class Cells:
    """Holds each distinct text once, and one small number for each cell.

    Sorting hashes a block at a time is several times as fast as a dict of a million texts, where
    every look-up misses the processor's cache. Among a million texts, the chance that any two
    share a 64-bit hash is 1 in 37 million.
    """

    def __init__(self) -> None:
        self._texts: list[str] = []
        self._hashes = np.empty(0, np.int64)  # Ascending.
        self._code_by_hash = np.empty(0, np.int32)
        self._coded: list[Indices] = []
        self._waiting: list[str] = []
        self._waiting_hashes: list[Integers] = []
        self._fresh: list[str] = []

    def add(self, cells: Iterable[str]) -> None:
        self._fresh += cells
        if len(self._fresh) >= _HASHED_AT_ONCE:
            self._hash_fresh()
            # Blocks grow with the table that they are merged into, which keeps the total linear.
            if len(self._waiting) > _LEAST_BLOCK + len(self._texts) // 8:
                self._code_block()

    def take(self) -> tuple[list[str], Indices]:
        """The distinct texts in the order first met, and each cell's place among them."""
        self._hash_fresh()
        self._code_block()
        texts, coded = self._texts, self._coded
        self._texts, self._coded = [], []
        return texts, np.concatenate(coded)

    def _hash_fresh(self) -> None:
        """While the cells are still in the processor's cache."""
        cells, self._fresh = self._fresh, []
        hashes = np.fromiter(map(hash, cells), np.int64, len(cells))
        # Python hashes a text's bytes, which "ab" shares with one Chinese character.
        hashes += np.fromiter(map(len, cells), np.int64, len(cells))
        self._waiting += cells
        self._waiting_hashes.append(hashes)

    def _code_block(self) -> None:
        cells, hashes = self._waiting, np.concatenate(self._waiting_hashes)
        self._waiting, self._waiting_hashes = [], []
        distinct, inverse = np.unique(hashes, return_inverse=True)
        places = np.searchsorted(self._hashes, distinct)
        known = places < len(self._hashes)
        known[known] = self._hashes[places[known]] == distinct[known]
        codes = np.empty(len(distinct), np.int32)
        codes[known] = self._code_by_hash[places[known]]
        if len(new := np.flatnonzero(~known)):
            first_use = np.full(len(distinct), len(cells))
            np.minimum.at(first_use, inverse, np.arange(len(cells)))
            as_met = new[np.argsort(first_use[new])]
            codes[as_met] = np.arange(len(new)) + len(self._texts)
            self._texts += map(cells.__getitem__, first_use[as_met].tolist())
            self._hashes = np.insert(self._hashes, places[new], distinct[new])
            self._code_by_hash = np.insert(self._code_by_hash, places[new], codes[new])
        self._coded.append(codes[inverse])
