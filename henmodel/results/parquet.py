"""Rows to Parquet and back. Types are declared, so that an empty table has the same as a full one."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

if TYPE_CHECKING:
    import pandas as pd

Row = Mapping[str, Any]
Columns = Mapping[str, type]
ARROW_TYPES = {str: pa.string(), float: pa.float64(), int: pa.int64(), bool: pa.bool_()}


def typed(kind: type, names: str) -> dict[str, type]:
    return dict.fromkeys(names.split(), kind)


@cache
def _row_type(columns: tuple[tuple[str, type], ...]) -> pa.StructType:
    return pa.struct([(name, ARROW_TYPES[kind]) for name, kind in columns])


def table_of(columns: Columns, rows: Sequence[Row]) -> pa.Table:
    """A key that a row lacks is empty."""
    return pa.Table.from_struct_array(pa.array(rows, _row_type(tuple(columns.items()))))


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
