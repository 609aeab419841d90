"""Networks, plans and results in files: the one reader and writer for pages, REST and commands."""

from optimizer.files.csv_text import csv_bytes, split_pasted
from optimizer.files.decimals import decimal_mark
from optimizer.files.doubts import network_warnings
from optimizer.files.headers import is_remark
from optimizer.files.json_text import load_json
from optimizer.files.limits import LIMITS_TEXT, MOST_FILE_BYTES, MOST_UNPACKED_BYTES
from optimizer.files.options import DECIMAL_MARKS, ENCODINGS, ReadOptions
from optimizer.files.pasting import Pasted, read_pasted
from optimizer.files.plans import PlanFile, plan_in, plans_in
from optimizer.files.reading import NetworkFile, TableFile, network_in, read_table
from optimizer.files.sheet import column_letters, folded
from optimizer.files.templates import plan_workbook
from optimizer.files.totals import is_total
from optimizer.files.workbook import workbook_bytes
from optimizer.files.writing import (
    CONTENT_TYPES,
    json_bytes,
    network_bytes,
    result_bytes,
    result_format,
    save,
    table_csv,
    writable_format,
    write,
    write_result,
)

__all__ = [
    "CONTENT_TYPES",
    "DECIMAL_MARKS",
    "ENCODINGS",
    "LIMITS_TEXT",
    "MOST_FILE_BYTES",
    "MOST_UNPACKED_BYTES",
    "NetworkFile",
    "Pasted",
    "PlanFile",
    "ReadOptions",
    "TableFile",
    "column_letters",
    "csv_bytes",
    "decimal_mark",
    "folded",
    "is_remark",
    "is_total",
    "json_bytes",
    "load_json",
    "network_bytes",
    "network_in",
    "network_warnings",
    "plan_in",
    "plan_workbook",
    "plans_in",
    "read_pasted",
    "read_table",
    "result_bytes",
    "result_format",
    "save",
    "split_pasted",
    "table_csv",
    "workbook_bytes",
    "writable_format",
    "write",
    "write_result",
]
