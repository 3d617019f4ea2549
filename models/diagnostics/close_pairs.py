"""Counting the pairs of histories that stay close, for the BDS test.

statsmodels holds n x n matrices for this. Here a value's neighbours are a range of ranks, so its
closeness to 64 consecutive steps is one machine word, the difference of two running ORs.
A `rank` of -1 marks a gap.
"""

import numpy as np

from models.arrays import Floats, Ints, compiled


@compiled
def neighbours(ordered: Floats, epsilon: float) -> tuple[Ints, Ints]:
    """For each sorted value, the ranks low <= r < high that are nearer than `epsilon` (> 0)."""
    n = len(ordered)
    low, high = np.empty(n, dtype=np.int64), np.empty(n, dtype=np.int64)
    first = last = 0
    for r in range(n):
        while ordered[r] - ordered[first] >= epsilon:
            first += 1
        while last < n and ordered[last] - ordered[r] < epsilon:
            last += 1
        low[r], high[r] = first, last
    return low, high


@compiled
def raw_statistics(rank: Ints, low: Ints, high: Ints, unbroken: Ints, max_dim: int) -> Floats:
    """C_m - C_1^m for m = 2 to `max_dim`, over the histories that hold no gap.

    Without gaps C_1 is that of the histories' last values. With gaps the places of a history
    hold different samples, so C_1^m becomes the product of each place's own C_1.
    """
    close = _close_histories(rank, low, high, max_dim)
    gaps = len(low) < len(rank)
    raw = np.empty(max_dim - 1)
    below, ends = np.empty(len(low) + 1, dtype=np.int64), np.empty(len(rank), dtype=np.int64)
    for m in range(2, max_dim + 1):
        count = 0
        for t in range(len(rank)):
            if unbroken[t] >= m:
                ends[count] = t
                count += 1
        pairs = count * (count - 1) / 2
        expected = share = 1.0
        for back in range(m):
            if gaps or back == 0:
                below[:] = 0
                for t in ends[:count]:
                    below[rank[t - back] + 1] = 1
                for r in range(len(low)):
                    below[r + 1] += below[r]
                near = 0
                for t in ends[:count]:
                    near += below[high[rank[t - back]]] - below[low[rank[t - back]]] - 1
                share = near / 2 / pairs
            expected *= share
        raw[m - 2] = close[m - 2] / pairs - expected
    return raw


@compiled
def _close_histories(rank: Ints, low: Ints, high: Ints, max_dim: int) -> Ints:
    """For m = 2 to `max_dim`, the pairs s < t whose last m values are all close.

    Bit b of words[t] says that the histories ending at t and at start + b are close. Blocks
    overlap by max_dim - 1 steps, so that no history has to reach into another word.
    """
    n, overlap, one = len(rank), max_dim - 1, np.uint64(1)
    lows, highs = np.zeros(n, dtype=np.uint32), np.zeros(n, dtype=np.uint32)
    for t in range(n):
        if rank[t] >= 0:
            lows[t], highs[t] = low[rank[t]], high[rank[t]]
    counts = np.zeros(max_dim - 1, dtype=np.int64)
    below = np.empty(len(low) + 1, dtype=np.uint64)
    near = np.empty(n, dtype=np.uint64)
    words, longer = np.empty(n, dtype=np.uint64), np.empty(n, dtype=np.uint64)
    for start in range(-overlap, n - overlap, 64 - overlap):
        first, stop = max(start, 0), min(start + 64, n)
        below[:] = 0
        for t in range(first, stop):
            if rank[t] >= 0:
                below[rank[t] + 1] = one << np.uint64(t - start)
        word = np.uint64(0)
        for r in range(len(below)):
            word |= below[r]
            below[r] = word

        length, from_low, to_high = n - first, lows[first:], highs[first:]
        for t in range(length):
            near[t] = below[to_high[t]] ^ below[from_low[t]]
        for t in range(stop - first):
            near[t] &= (one << np.uint64(first + t - start)) - one
        for t in range(length):
            words[t] = near[t]
        for m in range(max_dim - 1):
            total, longer[0] = 0, 0
            for t in range(length - 1):
                word = near[t + 1] & (words[t] << one)
                longer[t + 1] = word
                total += _bits_set(word >> np.uint64(overlap))
            counts[m] += total
            words, longer = longer, words
    return counts


@compiled
def _bits_set(word: np.uint64) -> int:
    """The compiler turns this well-known sequence into the processor's own bit count."""
    twos, fours = np.uint64(0x5555555555555555), np.uint64(0x3333333333333333)
    word = word - ((word >> np.uint64(1)) & twos)
    word = (word & fours) + ((word >> np.uint64(2)) & fours)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64(np.multiply(word, np.uint64(0x0101010101010101)) >> np.uint64(56)))
