"""What each reading option means, for `--help` and for docstrings. It imports no library."""

from textwrap import fill

READING_HELP = {
    "timezone": (
        'The time zone of timestamps that have none, such as "Europe/Oslo". The default is UTC.'
    ),
    "time_column": 'The name or number (from 1) of the time column, or "none" if there is none.',
    "time_unit": (
        'The unit of a time column that holds plain numbers: "d", "h", "min", "s", "ms", "us" '
        'or "ns".'
    ),
    "date_order": (
        'The order of day, month and year in a date like 03/04/26: "dmy", "mdy" or "ymd".'
    ),
    "decimal": 'The decimal separator: "." or ",".',
    "delimiter": 'The column separator: a character, "tab" or "space".',
    "encoding": 'The text encoding, such as "cp1251".',
    "sheet": "The name of the sheet to read from a workbook.",
    "header_row": "The number (from 1) of the line with the column names, or 0 if there is none.",
    "first_row": "The number (from 1) of the first line of data.",
    "columns": "The names or numbers of the columns to read as channels. The default is all.",
    "key": 'The columns that identify the series to which a row belongs, or "none".',
    "restart": (
        'What to do if the time goes backwards. "continue" places the later rows after the '
        'earlier ones, and "sort" sorts the rows by time.'
    ),
    "missing": "The values that mark a missing sample, such as -9999.",
    "state": "The text columns to keep as state channels, such as an operating state.",
}


def described_options() -> str:
    """The options as the indented entries of a docstring section."""
    return "\n".join(
        fill(f"{name}: {text}", 92, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for name, text in READING_HELP.items()
    )
