"""Runs Dewesoft's library as a script, in a process of its own: on a damaged file it crashes.

It writes a line of JSON that describes the file. For each line of JSON that it then gets, with
channel numbers, a first row and a count, it writes the times and values of each as doubles.
"""

import ctypes
import json
import os
import sys
from typing import Any

import numpy as np

_MEMORY_BYTES = 4 * 2**30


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


def _serve(path: str) -> None:
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever the library prints must not get among the samples
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if resource.getrlimit(resource.RLIMIT_DATA)[0] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES, _MEMORY_BYTES))
    try:
        import dwdatareader as library
    except (ImportError, NotImplementedError, OSError) as error:
        output.write(json.dumps({"unavailable": str(error)}).encode() + b"\n")
        output.flush()
        return
    with library.DWFile(path) as file:
        channels = list(file.values())
        start = file.info.start_measure_time
        description = {
            "start": (start if start.year > 1970 else file.info.start_store_time).isoformat(),
            "rate": file.info.sample_rate,
            "storing": int(file.storing_type),
            "channels": [_describe(library, channel) for channel in channels],
        }
        output.write(json.dumps(description).encode() + b"\n")
        output.flush()
        for numbers, first, count in map(json.loads, sys.stdin):
            for number in numbers:
                output.writelines(_samples(library, channels[number], first, count))
            output.flush()


if __name__ == "__main__":
    _serve(sys.argv[1])
