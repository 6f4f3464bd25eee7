"""Parses chunks into typed frames: directly where they are clean, and cell by cell elsewhere."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from rainlake.errors import DataError
from rainlake.readers.text.cells import Kind, are_comments, cast_numbers, kind_of, shown
from rainlake.readers.text.decoding import Chunk, count_bytes
from rainlake.readers.text.dialect import SPACES, split, split_all
from rainlake.readers.text.layout import HEAD_LIMIT, Column, Layout
from rainlake.readers.text.table import Table
from rainlake.wording import plural

MAX_FOOTER_LINES = 50


def lines_of(chunk: Chunk) -> pl.DataFrame:
    """The columns line and text."""
    whole = pl.Series("text", [chunk.data.decode().removesuffix("\n")])
    text = whole.str.split("\n").explode(empty_as_null=False)
    return text.to_frame().with_row_index("line", chunk.line)


@dataclass
class Rows:
    """A table's frames. Each has the column line, the wanted columns by key, and its times."""

    table: Table
    numbers: Sequence[Column]
    texts: Sequence[Column] = ()
    add_times: Callable[[pl.DataFrame], pl.DataFrame] = lambda frame: frame
    """It raises DataError for a cell that is no time."""
    _passed: Counter[str] = field(default_factory=Counter)
    _first_passed: dict[str, int] = field(default_factory=dict)
    _footer: list[tuple[int, str]] = field(default_factory=list)

    def __iter__(self) -> Iterator[pl.DataFrame]:
        layout, note = self.table.layout, self.table.source.note
        samples = pl.col([column.key for column in self.numbers])
        for chunk in self.table.chunks():
            if not chunk.data.endswith(b"\n") and _is_cut_short(chunk.data.decode(), layout):
                text = shown(chunk.data.decode())
                note(f"Line {chunk.line}, {text}, looks cut short and is left out.")
                continue
            frame = None if self._footer else self._clean(chunk)
            frame = self._tolerant(chunk) if frame is None else frame
            if codes := layout.missing.numbers:
                frame = frame.with_columns(pl.when(~samples.is_in(codes)).then(samples).name.keep())
            if frame.height:
                yield frame
        for noun, count in self._passed.items():
            note(f"Skipped {plural(count, noun)}, from line {self._first_passed[noun]}.")
        if self._footer:
            (line, text), size = self._footer[0], plural(len(self._footer), "line")
            note(f"Skipped a footer of {size}, from line {line}: {shown(text)}.")

    def _clean(self, chunk: Chunk) -> pl.DataFrame | None:
        """The chunk as Polars types it, or None if anything in it needs a closer look."""
        layout, data = self.table.layout, chunk.data
        if layout.columns[0].kind is Kind.TEXT and re.search(rb"(?m)^\s*[#%!/]", data):
            return None
        if layout.delimiter == SPACES:
            data = _single_spaced(data)
        floats = {column.key for column in self.numbers}
        keys = [f"column_{index + 1}" for index in range(layout.width)]
        try:
            frame = pl.read_csv(
                data,
                has_header=False,
                separator=layout.delimiter,
                decimal_comma=layout.decimal == ",",
                schema={key: pl.Float64 if key in floats else pl.String for key in keys},
            )
        except pl.exceptions.PolarsError:
            return None
        if not _is_parsed_correctly(frame, data, layout):
            return None
        frame = frame.with_row_index("line", chunk.line)
        words = [column.key for column in self.texts if column.kind is not Kind.STAMP]
        try:
            return self.add_times(frame.with_columns(pl.col(words).str.strip_chars()))
        except DataError:
            return None

    def _tolerant(self, chunk: Chunk) -> pl.DataFrame:
        layout = self.table.layout
        rows = lines_of(chunk)
        blank = pl.col("text").str.strip_chars(f'{layout.delimiter} \t\r"') == ""
        rows = self._pass_over(rows, blank, "blank line")
        rows = self._pass_over(rows, are_comments(pl.col("text")), "comment line")
        repeated = pl.col("text").str.strip_chars().is_in(list(layout.preamble))
        rows = self._pass_over(rows, repeated, "repeated header line")
        rows = rows.with_columns(cells=split_all(rows["text"], layout.delimiter))
        cell = pl.col("cells").list.get
        rows = rows.with_columns(
            cell(c.index, null_on_oob=True).alias(c.key) for c in layout.columns
        )
        rows = self._without_footer(rows)
        _check_widths(rows, layout)
        rows = self.add_times(rows)
        return rows.with_columns(self._floats(rows, column) for column in self.numbers)

    def _pass_over(self, rows: pl.DataFrame, which: pl.Expr, noun: str) -> pl.DataFrame:
        lines = rows.filter(which)["line"]
        if lines.is_empty():
            return rows
        self._passed[noun] += len(lines)
        self._first_passed.setdefault(noun, lines[0])
        return rows.filter(~which)

    def _without_footer(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Lines that start with words are a footer, as long as no data follow them."""
        layout = self.table.layout
        lead = next((column for column in layout.columns if column.kind.is_value), None)
        if lead is None:
            return rows
        cell = pl.col(lead.key)
        words = (
            cell.str.contains(r"^[^0-9]*(?:\pL|[-=*_]{2})|^[0-9]+ \pL{3,}(?:$| \pL)")
            & ~cell.str.contains(r"(?i)^[-+]?inf(inity)?$|^\pL{3,9}[-/. ][0-9]+[-/., ] ?[0-9]{2}")
            & ~cell.str.to_lowercase().is_in(list(layout.missing.words))
        ).fill_null(True)
        # A logger that starts again writes its banner with another time.
        banners = [re.sub("[0-9]+", "0", each) for each in layout.preamble]
        is_banner = pl.col("text").str.strip_chars().str.replace_all("[0-9]+", "0").is_in(banners)
        if rows.select(words.any()).item():
            rows = self._pass_over(
                rows,
                words & is_banner & pl.col("text").str.contains(r"\pL{3}"),
                "repeated header line",
            )
        data, prose = rows.filter(~words), rows.filter(words).select("line", "text")
        self._footer += prose.head(MAX_FOOTER_LINES + 1).rows()
        if self._footer:
            line, text = self._footer[0]
            # What was taken for the table may be settings, and these words its real header.
            limit = f" {HEAD_LIMIT}" if layout.unseen_from else ""
            if (data["line"] > line).any():
                raise DataError(
                    f"line {line}: {shown(text)} is not a row of data, but the table continues "
                    "below it. Start the line with # if it is a comment, declare a code for "
                    "missing samples with --missing, or choose the table with --first-row or "
                    "--columns." + limit
                )
            if len(self._footer) > MAX_FOOTER_LINES:
                raise DataError(
                    f"line {line}: {shown(text)} starts a footer that is longer than the limit of "
                    f"{MAX_FOOTER_LINES} lines. Remove the text, or start its lines with #.{limit}"
                )
        return data

    def _floats(self, rows: pl.DataFrame, column: Column) -> pl.Series:
        layout, cells = self.table.layout, rows[column.key]
        values = cast_numbers(cells, layout.decimal, pl.Float64())
        if not values.has_nulls():
            return values
        known = cells.str.to_lowercase().is_in(list(layout.missing.words)).fill_null(True)
        bad = rows.select("line", column.key).filter(values.is_null() & ~known)
        if bad.is_empty():
            return values
        remarks = values.is_null().all() and bad[column.key].str.contains(r"^\pL").all()
        if column.kind is Kind.MISSING and remarks:
            self.table.source.note(f"The text in {column.label} is left out.")
            return values
        line, cell = bad.row(0)
        option = "--decimal" if kind_of(cell, layout.missing) is Kind.NUMBER else "--missing"
        other = f"--first-row {line + 1}" if line == layout.first_line else "--columns"
        raise DataError(
            f"line {line}: {shown(cell)} in {column.label} is not a number. "
            f"Correct the cell, say what it means with {option}, or give {other}."
        )


def _single_spaced(data: bytes) -> bytes:
    """Aligned columns with one blank between them, and none at the ends of a line."""
    if b'"' in data:
        return data
    codes = np.frombuffer(data.replace(b"\t", b" ") if b"\t" in data else data, np.uint8)
    keep = codes != ord(" ")
    keep[1:] |= codes[:-1] > ord(" ")  # a blank stays if it follows a cell
    codes = codes if keep.all() else codes[keep]
    ends = np.flatnonzero(codes <= ord("\r"))
    trailing = ends[codes[ends - 1] == ord(" ")] - 1
    return (np.delete(codes, trailing) if len(trailing) else codes).tobytes()


def _is_parsed_correctly(frame: pl.DataFrame, data: bytes, layout: Layout) -> bool:
    """Polars pads short rows, joins lines at stray quotes, and takes a point for a comma."""
    if b'"' in data and frame.height != count_bytes(data, "\n"):
        return False
    surplus = frame.columns[len(layout.columns) :]
    if any(frame[key].null_count() < frame.height for key in surplus):
        return False
    strings = [series for series in frame if series.dtype == pl.String]

    def outside_strings(mark: str) -> int:
        inside = sum(int(each.str.count_matches(mark, literal=True).sum()) for each in strings)
        return count_bytes(data, mark) - inside

    if any(series.has_nulls() for series in frame):
        if (
            layout.delimiter == " "
            or frame.select(pl.all_horizontal(pl.all().is_null()).any()).item()
        ):
            return False
        if outside_strings(layout.delimiter) != frame.height * (layout.width - 1):
            return False
    return layout.decimal != "," or b"." not in data or not outside_strings(".")


def _needed_cells(layout: Layout) -> int:
    """Remarks at the end of a row may be left off, and samples may not."""
    return max((column.index + 1 for column in layout.columns if column.kind.is_value), default=1)


def _check_widths(rows: pl.DataFrame, layout: Layout) -> None:
    cells, width = pl.col("cells").list, len(layout.columns)
    surplus = cells.slice(width + layout.has_remarks).list.join("") != ""
    if layout.has_remarks:  # a number there comes from a decimal comma, and is no remark
        surplus |= cells.get(width, null_on_oob=True).str.contains(r"^[0-9]+$").fill_null(False)
    bad = rows.select("line", "text", "cells").filter(
        (cells.len() < _needed_cells(layout)) | surplus
    )
    if bad.height:
        line, text, found = bad.row(0)
        raise DataError(
            f"line {line}: {shown(text)} has {plural(len(found), 'cell')}, but the table has "
            f"{plural(width, 'column')}. Correct the line, or give --delimiter or --first-row."
        )


def _is_cut_short(line: str, layout: Layout) -> bool:
    """Whether a last line without a newline has too few cells, or ends unlike the first rows."""
    cells, last = split(line, layout.delimiter), layout.columns[-1]
    if not re.match(r'\s*"?[-+.0-9]', line) and layout.columns[0].kind.is_value:
        return False  # a footer, perhaps
    if len(cells) < _needed_cells(layout) or line.count('"') % 2:
        return True
    if len(cells) != len(layout.columns) or last.kind is not Kind.NUMBER:
        return False
    if kind_of(cells[-1], layout.missing) is Kind.TEXT:
        return kind_of(cells[-1] + "0", layout.missing) is Kind.NUMBER  # as is 1.5e-
    above = [cell for cell in last.sample[:-1] if kind_of(cell, layout.missing) is Kind.NUMBER]
    if len(above) < 8 or cells[-1].lower() in layout.missing.words - {""}:
        return False
    if not cells[-1]:
        return len(above) == len(last.sample) - 1
    tails = {len(cell.lstrip("+-0123456789")) for cell in above}  # decimals and exponent
    return len(tails) == 1 and len(cells[-1].lstrip("+-0123456789")) < min(tails)
