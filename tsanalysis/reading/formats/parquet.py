"""The table in a Parquet file."""

import io

from tsanalysis.core.errors import InputError
from tsanalysis.reading.formats.frames import frame_table
from tsanalysis.reading.formats.libraries import damage_reported, from_extra
from tsanalysis.reading.options import MOST_UNPACKED, Options, check_size, check_total
from tsanalysis.reading.table import Table


def is_parquet(data: bytes) -> bool:
    """Whether the bytes open as Parquet does, and not as a table whose first column is headed PAR1."""
    return data.startswith(b"PAR1") and (data.endswith(b"PAR1") or data[4:5] == b"\x15")


def parquet_table(data: bytes, options: Options) -> Table:
    """The table, with the index that pandas may have saved in it."""
    parquet = from_extra("pyarrow.parquet", "parquet", "Parquet")
    with damage_reported("a Parquet file", "It may be damaged or cut short. Save it again."):
        layout = parquet.read_metadata(io.BytesIO(data))
        check_size(layout.num_rows, layout.num_columns)
        groups = [layout.row_group(at) for at in range(layout.num_row_groups)]
        # A cell may hold a list.
        check_total(sum(group.column(at).num_values for group in groups for at in range(group.num_columns)))
        if sum(group.total_byte_size for group in groups) > MOST_UNPACKED:
            raise InputError(f"The table unpacks to more than the limit of {MOST_UNPACKED // 10**6:,} MB. Split it.")
        # A text that is stored once for many rows must also be loaded once.
        texts = [column.path for column in layout.schema if column.physical_type == "BYTE_ARRAY"]
        frame = parquet.ParquetFile(io.BytesIO(data), read_dictionary=texts).read(use_threads=False).to_pandas()
    return frame_table(frame, options)
