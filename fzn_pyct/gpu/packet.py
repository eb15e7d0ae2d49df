"""A relation as the kernels see it; kernels.cu draws the layout."""

import numpy as np

from fzn_pyct.gpu.backend import Backend, DeviceFull, Launch
from fzn_pyct.table.relation import Relation

ROW_MULTIPLE = 256
COLUMNS_PER_SLICE = 8
MOST_SLICES = 65535


class DeviceRelation:
    """The cells on the device, and where things lie in the packets of the constraints over them."""

    def __init__(self, backend: Backend, relation: Relation) -> None:
        self.pitch = -(-relation.row_count // ROW_MULTIPLE) * ROW_MULTIPLE
        self.live_at = 4 * relation.arity
        self.values_at = self.live_at + self.pitch // 32
        self.first_words = []  # of each column in `values`; the words line up with the engine's
        cells = np.zeros((relation.arity, self.pitch), np.uint32)
        words = 0
        for column in range(relation.arity):
            low, high = relation.code_range(column)
            self.first_words.append(words)
            cells[column, : relation.row_count] = relation.codes[:, column]
            cells[column] += np.uint32((32 * words + (low & 63)) % 2**32)
            words += 2 * ((high >> 6) - (low >> 6) + 1)
        if 32 * words > 2**32:
            raise DeviceFull(cells.nbytes)
        self.packet_words = self.values_at + words
        self.bytes = cells.nbytes
        self._cells = backend.store(cells)

    def launches(self, changed: int, listed: int) -> list[Launch]:
        """Update for the first `changed` listed columns, and filter the others."""
        layout = self.pitch, self.live_at, self.values_at
        launches = []
        if changed:
            launches.append(
                Launch("update_rows", self.pitch, 1, self._cells, (*layout, 0, changed))
            )
        if listed > changed:
            slices = min(-(-(listed - changed) // COLUMNS_PER_SLICE), MOST_SLICES)
            numbers = *layout, changed, listed
            launches.append(Launch("filter_values", self.pitch, slices, self._cells, numbers))
        return launches

    def results(self, changed: int, listed: int) -> tuple[int, int]:
        """The words that those launches write."""
        return (
            self.live_at if changed else self.values_at,
            self.packet_words if listed > changed else self.values_at,
        )
