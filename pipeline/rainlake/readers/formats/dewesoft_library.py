"""Calls Dewesoft's library. It crashes on a damaged file, so this runs in `library_process`."""

import ctypes
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rainlake.errors import DataError


def description(path: Path) -> dict[str, Any]:
    library = _library()
    with library.DWFile(str(path)) as file:
        start = file.info.start_measure_time
        return {
            "start": start if start.year > 1970 else file.info.start_store_time,
            "rate": file.info.sample_rate,
            "storing": int(file.storing_type),
            "channels": [_describe(library, channel) for channel in file.values()],
        }


def samples(path: Path, numbers: list[int], rows: range) -> tuple[NDArray, NDArray]:
    """Times and values, with a row for each channel."""
    library = _library()
    with library.DWFile(str(path)) as file:
        channels = list(file.values())
        both = np.array([_samples(library, channels[n], rows.start, len(rows)) for n in numbers])
    return both[:, 0], both[:, 1]


def _library() -> Any:
    try:
        import dwdatareader
    except (ImportError, NotImplementedError, OSError) as error:
        raise DataError(
            "this is a Dewesoft file, and Dewesoft's library does not run on this computer "
            f"({error}). It needs Windows or Linux on x86. Export CSV or MDF 4."
        ) from None
    return dwdatareader


def _describe(library: Any, channel: Any) -> dict[str, Any]:
    """Arrays, texts, bus frames, complex and single values are given no rows."""
    real = channel.data_type < library.DWDataType.dtComplexSingle and channel.array_size == 1
    types = library.DWChannelType
    usable = real and channel.channel_type != types.DW_CH_TYPE_SV
    rows, rate, on_can = None, 0.0, False
    if usable:
        rows, rate = channel.number_of_samples, channel.sample_rate
        try:
            _samples(library, channel, 0, min(rows, 1))
        except library.DWError as error:
            if error.status == library.DWStatus.DWSTAT_ERROR_CAN_NOT_SUPPORTED:
                rows, on_can = None, True
            elif rows:
                raise
    return {
        "name": channel.name,
        "long_name": channel.long_name,
        "unit": channel.unit,
        "rows": rows,
        "rate": rate,
        "on_can": on_can,
    }


def _samples(library: Any, channel: Any, first: int, count: int) -> tuple[Any, Any]:
    # The library's own generator drops samples that share a time.
    times, values = np.full(count, np.nan), np.full(count, np.nan)
    rows = ctypes.c_longlong(first), ctypes.c_longlong(count)
    handle = channel.dwFile.reader_handle
    if status := library.DLL.DWIGetScaledSamples(
        handle, channel.index, *rows, values.ctypes, times.ctypes
    ):
        raise library.DWError(status)
    return times, values
