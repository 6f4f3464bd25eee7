"""Statistics of samples and of the time steps between them."""

import numpy as np
from numpy.typing import NDArray

from rainlake.kernels.compiler import kernel, summing_kernel
from rainlake.kernels.vector import bits_of, greater, lesser

MOMENTS = ("samples", "minimum", "maximum", "at_minimum", "at_maximum", "mean", "m2", "m3", "m4")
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
def jumps(x: NDArray) -> tuple[float, float]:
    """The largest change from one sample to the next, and the sum of all changes."""
    largest, total = abs(x[0] - x[0]), 0.0
    for i in range(len(x) - 1):
        jump = abs(x[i + 1] - x[i])
        largest = greater(largest, jump)
        total += jump
    return largest, total


@kernel
def tally_steps(times: NDArray, state: NDArray, classes: NDArray) -> None:
    """Add the time steps to `classes`: by size, eight classes an octave, the rows
    (steps, their sum, steady steps, their sum).

    A step is steady when it is at least the fourth in a row of about one size.
    `state` carries (last time, last step, steps of that size in a row, longest step) along;
    the third is negative before the first sample.
    """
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
        classes[0, size] += steps
        classes[1, size] += steps * step
        if run >= 4:
            classes[2, size] += steps
            classes[3, size] += steps * step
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
