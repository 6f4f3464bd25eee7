"""Statistics of samples and of the time steps between them."""

import numpy as np
from numpy.typing import NDArray

from rainlake.kernels.compiler import helper, kernel, summing_kernel
from rainlake.kernels.vector import bits_of, greater, lesser

MOMENTS = ("samples", "minimum", "maximum", "at_minimum", "at_maximum", "mean", "m2", "m3", "m4")
JUMPS = (
    *("largest_jump", "total_travel", "jump_squares", "jump_cubes", "double_jump_squares"),
    *("held_at_minimum", "held_at_maximum"),
)
"""A jump is the change from one sample to the next, and a double jump that to the one after it.
A sample is held at an extreme if the two before it are there too."""
STEP_CLASSES = 64 * 8
FLAT_SAMPLES = 16
"""This many equal samples in a row are a flat line."""


@summing_kernel
def window_moments(x: NDArray, bounds: NDArray, moments: NDArray) -> None:
    """Write a row of MOMENTS for each x[bounds[w]:bounds[w + 1]], none of which is empty.

    m2 to m4 are sums of powers about the mean. The second pass keeps them exact under an offset.
    """
    for w in range(len(bounds) - 1):
        window = x[bounds[w] : bounds[w + 1]]
        low = high = window[0]
        total = 0.0
        for i in range(len(window)):
            low, high = lesser(low, window[i]), greater(high, window[i])
            total += window[i]
        mean = np.float64(low) if low == high else total / len(window)
        m2 = m3 = m4 = 0.0
        for i in range(len(window)):
            d = window[i] - mean
            square = d * d
            m2 += square
            m3 += square * d
            m4 += square * square
        at_low = at_high = np.int32(0)
        for i in range(len(window)):
            at_low = np.int32(at_low + (window[i] == low))
            at_high = np.int32(at_high + (window[i] == high))
        row = moments[w]
        row[0], row[1], row[2], row[3], row[4] = len(window), low, high, at_low, at_high
        row[5], row[6], row[7], row[8] = mean, m2, m3, m4


@summing_kernel
def window_jumps(x: NDArray, bounds: NDArray, before: NDArray, moments: NDArray) -> None:
    """Add the JUMPS to each row that `window_moments` wrote. `before` are the two samples before x.

    A jump belongs to the window of its later sample.
    """
    for w in range(len(bounds) - 1):
        start, stop, row = bounds[w], bounds[w + 1], moments[w]
        row[len(MOMENTS) :] = 0
        for i in range(start, min(stop, 2)):
            before[2] = x[i]
            _add_jumps(before, row)
            before[0], before[1] = before[1], before[2]
        _add_jumps(x[max(0, start - 2) : stop], row)


@helper
def _add_jumps(x: NDArray, row: NDArray) -> None:
    """Of every sample but the first two."""
    largest = travel = squares = cubes = double_squares = 0.0
    held_low = held_high = 0
    low, high = row[1], row[2]
    for i in range(len(x) - 2):
        value = np.float64(x[i + 2])
        jump, double = abs(value - x[i + 1]), value - x[i]
        largest, travel = greater(largest, jump), travel + jump
        squares += jump * jump
        cubes += jump * jump * jump
        double_squares += double * double
        is_held = (jump == 0) & (double == 0)
        held_low += is_held & (value == low)
        held_high += is_held & (value == high)
    row[9] = max(row[9], largest)
    row[10], row[11], row[12] = row[10] + travel, row[11] + squares, row[12] + cubes
    row[13], row[14], row[15] = row[13] + double_squares, row[14] + held_low, row[15] + held_high


@kernel
def tally_steps(
    times: NDArray, bounds: NDArray, state: NDArray, classes: NDArray, rows: NDArray
) -> int:
    """Sort each window's time steps into classes of size, eight an octave. Returns the number of
    rows, each of which is (window, class, steps, their sum, steady steps, their sum).

    A step belongs to the window of its later sample. It is steady when it is at least the fourth
    in a row of about one size. `state` carries (last time, last step, steps of that size in a row,
    longest step) along; the third is negative before the first sample. `classes` holds zeros.
    """
    used = 0
    for w in range(len(bounds) - 1):
        _tally_window(times[bounds[w] : bounds[w + 1]], state, classes)
        for size in range(STEP_CLASSES):
            if classes[size, 0]:
                rows[used, 0], rows[used, 1] = w, size
                for column in range(4):
                    rows[used, 2 + column], classes[size, column] = classes[size, column], 0
                used += 1
    return used


@helper
def _tally_window(times: NDArray, state: NDArray, classes: NDArray) -> None:
    last, previous, run, longest = state[0], state[1], state[2], state[3]
    if run < 0:
        last, times, run = times[0], times[1:], 0
    uneven = 0
    for i in range(len(times) - 1):
        uneven |= (times[i + 1] - times[i]) ^ (times[1] - times[0])
    for i in range(len(times)):
        step = times[i] - last
        run = run + 1 if 10 * abs(step - previous) <= step else 1
        # On an even clock all that follows is like this step.
        steps = len(times) - i if uneven == 0 and i > 0 and run >= 4 else 1
        size = (bits_of(np.float64(step)) >> 49) - 1023 * 8
        classes[size, 0] += steps
        classes[size, 1] += steps * step
        if run >= 4:
            classes[size, 2] += steps
            classes[size, 3] += steps * step
        last, previous, longest = times[i + steps - 1], step, max(longest, step)
        if steps > 1:
            break
    state[0], state[1], state[2], state[3] = last, previous, run, longest


@kernel
def tally_flats(x: NDArray, times: NDArray, continues: bool, state: NDArray) -> None:
    """Add up the time spent in flat lines.

    `state` carries (start, end and length of the last run of equal samples, total time, longest
    time) along, without that last run in the times. `continues` says that x[0] belongs to it.
    """
    start, end, length, total, longest = state[0], state[1], state[2], state[3], state[4]
    stride = FLAT_SAMPLES // 2
    i = 0
    while i < len(x):
        if i > 0 or not continues:
            if length >= FLAT_SAMPLES:
                total, longest = total + end - start, max(longest, end - start)
            # A flat line cannot hide between samples this close that differ.
            probe = i
            while probe + stride < len(x) and x[probe] != x[probe + stride]:
                probe += stride
            while probe > i and x[probe - 1] == x[probe]:
                probe -= 1
            i, start, length = probe, times[probe], 0
        first = i
        while i < len(x) and x[i] == x[first]:
            i += 1
        end, length = times[i - 1], length + i - first
    state[0], state[1], state[2], state[3], state[4] = start, end, length, total, longest


SLOPES = (3, 4, 5, 6, 8, 9, 10, 12, 14)


@summing_kernel
def sum_powers(x: NDArray, bounds: NDArray, sums: NDArray) -> None:
    """Write the sum of each of the SLOPES' powers, for each x[bounds[w]:bounds[w + 1]]."""
    for w in range(len(bounds) - 1):
        part = x[bounds[w] : bounds[w + 1]]
        s3 = s4 = s5 = s6 = s8 = s9 = s10 = s12 = s14 = 0.0
        for i in range(len(part)):
            p1 = part[i]
            p2 = p1 * p1
            p4 = p2 * p2
            p6, p8 = p4 * p2, p4 * p4
            s3, s4, s5, s6, s8 = s3 + p2 * p1, s4 + p4, s5 + p4 * p1, s6 + p6, s8 + p8
            s9, s10, s12, s14 = s9 + p8 * p1, s10 + p8 * p2, s12 + p8 * p4, s14 + p8 * p6
        row = sums[w]
        row[0], row[1], row[2], row[3], row[4] = s3, s4, s5, s6, s8
        row[5], row[6], row[7], row[8] = s9, s10, s12, s14
