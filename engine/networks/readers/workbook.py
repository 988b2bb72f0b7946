"""The sheets of an Excel workbook, as CSV."""

import csv
import io
import warnings

from engine.basics.errors import InputError, missing_extra
from engine.basics.text import printable
from engine.networks.source import Source


def sheets(source: Source) -> dict[str, bytes]:
    """Those that are not empty, by name."""
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("a workbook", "openpyxl", "excel") from None
    found, data = {}, io.BytesIO(source.raw())
    try:
        with warnings.catch_warnings(action="ignore"):  # they are about styles
            for sheet in openpyxl.load_workbook(data, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs state them wrongly
                text = io.StringIO()
                csv.writer(text).writerows(sheet.values)
                if text.getvalue().strip(',"\r\n'):
                    found[sheet.title] = text.getvalue().encode()
    except Exception as error:  # the library raises whatever its parsers do
        raise InputError(f"the workbook cannot be read ({printable(error)[:200]}). Save the sheet as CSV.") from None
    return found
