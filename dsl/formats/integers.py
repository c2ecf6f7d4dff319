"""Parsing a long run of integers with array arithmetic."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

_EACH_BYTE = 0x0101010101010101
# Joins neighbouring digits into pairs, those into fours and those into eights: a shift, a scale and a mask.
_JOINS = (8, 10, 0x00FF00FF00FF00FF), (16, 100, 0x0000FFFF0000FFFF), (32, 10_000, 0x00000000FFFFFFFF)


def parse_integers(text: str) -> NDArray[np.int64] | None:
    """The integers between blanks, or None if there are none or there is anything else, `-0` included.

    One that overflows comes out as an extreme of int64.
    """
    data = b" " * 8 + text.encode("ascii", "replace") + b" "
    if data.translate(None, b"0123456789- \t\n") or data.isspace():
        return None
    codes = np.frombuffer(data, np.uint8)
    if ((codes[1:-1] == ord("-")) & ((codes[:-2] > ord(" ")) | (codes[2:] <= ord("0")))).any():
        return None
    # The eight bytes that end with each number, as one word whose lowest byte is the last digit.
    is_digit = codes >= ord("0")
    windows = np.ndarray(len(data) - 7, np.uint64, data, strides=(1,))
    words = windows[np.flatnonzero(is_digit[7:-1] > is_digit[8:])].view(">u8").astype(np.uint64)
    # Of the bytes allowed, only digits have the bit 0x10, and of the others only `-` has the bit 0x04.
    gaps = ~words & 0x10 * _EACH_BYTE
    if not gaps.all():  # some number has eight digits or more
        return np.fromstring(data, np.int64, sep=" ")
    gap = (gaps & -gaps) >> 4  # the lowest bit of the byte just before the number
    is_negative = (words & gap << 2) != 0
    words &= (gap - 1) & 0x0F * _EACH_BYTE
    for shift, scale, mask in _JOINS:
        words += (words >> shift) * scale
        words &= mask
    numbers: NDArray[np.int64] = words.view(np.int64) * (1 - 2 * is_negative.view(np.int8))
    return numbers
