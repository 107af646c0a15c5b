"""Rows to Parquet and back. Types are declared, so that an empty table has the same as a full one."""

from array import array
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

if TYPE_CHECKING:
    import pandas as pd

Row = Mapping[str, Any]
Columns = Mapping[str, type]
Names: type = tuple
"""The type of a column whose cells are lists of names."""
ARROW_TYPES = {str: pa.string(), float: pa.float64(), int: pa.int64(), bool: pa.bool_()}


def typed(kind: type, names: str) -> dict[str, type]:
    return dict.fromkeys(names.split(), kind)


def _bits(flags: list[bool]) -> bytes:
    return np.packbits(np.array(flags, dtype=bool), bitorder="little").tobytes()


def _column(cells: list[Any], kind: type) -> pa.Array:
    """From raw buffers, because `pa.array` imports pandas, which adds a quarter to a job's start-up."""
    filled = [kind() if cell is None else cell for cell in cells]
    if kind is Names:
        ends = _column(list(accumulate(map(len, filled), initial=0)), int)
        return pa.LargeListArray.from_arrays(ends, _column([name for names in filled for name in names], str))
    if kind is str:
        texts = [text.encode(errors="backslashreplace") for text in filled]
        data = [array("i", accumulate(map(len, texts), initial=0)).tobytes(), b"".join(texts)]
    else:
        data = [_bits(filled) if kind is bool else array("d" if kind is float else "q", filled).tobytes()]
    present = pa.py_buffer(_bits([cell is not None for cell in cells])) if None in cells else None
    return pa.Array.from_buffers(ARROW_TYPES[kind], len(cells), [present, *map(pa.py_buffer, data)])


def table_of(columns: Columns, rows: Sequence[Row]) -> pa.Table:
    """A key that a row lacks is empty."""
    arrays = [_column([row.get(name) for row in rows], kind) for name, kind in columns.items()]
    return pa.Table.from_arrays(arrays, names=list(columns))


def encode(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    large = table.num_rows > 1000  # on a small table, these cost more than they save
    pq.write_table(table, sink, use_dictionary=large, write_statistics=large, store_schema=False)
    return bytes(sink.getvalue())


def decode(content: bytes) -> pa.Table:
    return pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)


def frame_of(table: pa.Table) -> "pd.DataFrame":
    frame: pd.DataFrame = table.to_pandas(use_threads=False)
    return frame
