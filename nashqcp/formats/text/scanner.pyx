"""Turns text into correctly rounded doubles, and says exactly where it cannot."""

cimport numpy as cnp
from libc.math cimport fma, isinf
from libc.stdint cimport int64_t, uint64_t

from cpython.exc cimport PyErr_CheckSignals

cnp.import_array()

cdef enum:
    ORDINARY = 0
    SEPARATOR = 1
    MARK = 2

cdef enum:
    DIGITS_OF_A_DOUBLE = 15
    MOST_DIGITS = 18  # What fits in 63 bits
    EXACT_POWERS = 22  # 10^22 is the last power of ten that a double holds exactly.
    LARGEST_EXPONENT = 99999
    NUMBERS_BETWEEN_SIGNALS = 1 << 20

cdef double POWER_OF_TEN[EXACT_POWERS + 1]
for _exponent in range(EXACT_POWERS + 1):
    POWER_OF_TEN[_exponent] = float("1e%d" % _exponent)


class Fault(Exception):
    """Arguments: the kind of fault, where its token starts and ends, and the numbers before it."""


def scan(
    bytes text not None, Py_ssize_t start, Py_ssize_t end, bytes separators not None,
    bytes pattern not None, Py_ssize_t capacity, Py_ssize_t longest,
):
    """The first `capacity` numbers of text[start:end], and how many there are in all.

    White space and `separators` are passed over. The rest must repeat `pattern`, in which `n`
    is a number (decimal, or a fraction of integers) and any other byte stands for itself.
    """
    if not (0 <= start <= end <= len(text) and pattern and capacity >= 0):
        raise ValueError("no such part of the text")
    cdef cnp.npy_intp room = min(capacity, (end - start + 1) // 2)
    cdef cnp.ndarray values = cnp.PyArray_EMPTY(1, &room, cnp.NPY_DOUBLE, 0)
    cdef double* stored = <double*>cnp.PyArray_DATA(values)
    cdef const unsigned char* data = text
    cdef const unsigned char* wanted = pattern
    cdef unsigned char kind[256]
    cdef unsigned char byte
    cdef Py_ssize_t at = start, stop, count = 0, place = 0, period = len(pattern)
    cdef double value = 0
    for stop in range(256):
        kind[stop] = SEPARATOR if stop == 32 or 9 <= stop <= 13 else ORDINARY
    for byte in separators:
        kind[byte] = SEPARATOR
    for byte in pattern:
        kind[byte] = ORDINARY if byte == c'n' else MARK
    while at < end:
        if kind[data[at]] == SEPARATOR:
            at += 1
            continue
        stop = at + 1
        if wanted[place] != c'n' or kind[data[at]] == MARK:
            if data[at] != wanted[place]:
                raise Fault(chr(wanted[place]), at, token_end(data, kind, at, end), count)
        else:
            stop = quick_decimal(data, at, end, &value)
            if stop < 0 or stop - at > longest or (stop < end and kind[data[stop]] == ORDINARY):
                stop = token_end(data, kind, at, end)
                value = any_number(text, at, stop, count, longest)
            if count < room:
                stored[count] = value
            count += 1
            if count % NUMBERS_BETWEEN_SIGNALS == 0:
                PyErr_CheckSignals()
        place = place + 1 if place + 1 < period else 0
        at = stop
    if place:
        raise Fault("cut", end, end, count)
    return values[:count] if count < room else values, count


def are_short(bytes text not None, Py_ssize_t start, Py_ssize_t end):
    """Whether no two different numbers in text[start:end] can round to one double."""
    cdef const unsigned char* data = text
    cdef Py_ssize_t at, run = 0
    for at in range(max(start, 0), min(end, len(text))):
        run = run + 1 if c'.' <= data[at] <= c'9' else 0
        if run > DIGITS_OF_A_DOUBLE or data[at] == c'/':
            return False
        if run == 3 and at > 3 and data[at - 3] == c'-' and data[at - 4] | 32 == c'e':
            return False  # Subnormal doubles have fewer digits.
    return True


cdef Py_ssize_t token_end(
    const unsigned char* data, const unsigned char* kind, Py_ssize_t at, Py_ssize_t end
) noexcept nogil:
    if kind[data[at]] == MARK:
        return at + 1
    while at < end and kind[data[at]] == ORDINARY:
        at += 1
    return at


cdef inline Py_ssize_t read_digits(
    const unsigned char* data, Py_ssize_t at, Py_ssize_t end, uint64_t* number
) noexcept nogil:
    cdef uint64_t total = number[0]
    while at < end and <unsigned char>(data[at] - c'0') < 10:
        total = total * 10 + <unsigned char>(data[at] - c'0')
        at += 1
    number[0] = total
    return at


cdef Py_ssize_t quick_decimal(
    const unsigned char* data, Py_ssize_t at, Py_ssize_t end, double* value
) noexcept nogil:
    """Read an everyday decimal and return where it ends; −1 leaves it to any_number."""
    cdef bint negative = data[at] == c'-', downwards
    cdef uint64_t digits = 0, written_exponent = 0
    cdef Py_ssize_t first, length, exponent = 0, zeros
    at += negative or data[at] == c'+'
    first = at
    at = read_digits(data, at, end, &digits)
    length = at - first
    if at < end and data[at] == c'.':
        exponent = at + 1
        at = read_digits(data, at + 1, end, &digits)
        exponent -= at
        length -= exponent
    zeros = first
    while length > MOST_DIGITS and zeros < at and (data[zeros] == c'0' or data[zeros] == c'.'):
        length -= data[zeros] == c'0'
        zeros += 1
    if not 0 < length <= MOST_DIGITS:
        return -1
    if at + 1 < end and data[at] | 32 == c'e':
        downwards = data[at + 1] == c'-'
        first = at + 1 + (downwards or data[at + 1] == c'+')
        at = read_digits(data, first, end, &written_exponent)
        if not 0 < at - first < 4:
            return -1
        exponent += -<Py_ssize_t>written_exponent if downwards else <Py_ssize_t>written_exponent
    if not scale_exactly(<int64_t>digits, exponent, value):
        return -1
    if negative:
        value[0] = -value[0]
    return at


cdef inline bint scale_exactly(int64_t digits, Py_ssize_t exponent, double* value) noexcept nogil:
    """digits × 10^exponent, correctly rounded; False where that is too close to call."""
    cdef double high = <double>digits, power, quotient, rest
    if not -EXACT_POWERS <= exponent <= EXACT_POWERS:
        return False
    power = POWER_OF_TEN[-exponent if exponent < 0 else exponent]
    if digits < 9007199254740992LL:  # Both factors are exact, so one rounding is all there is.
        value[0] = high / power if exponent < 0 else high * power
        return True
    if exponent > 0:
        return False
    quotient = high / power
    rest = (fma(-quotient, power, high) + <double>(digits - <int64_t>high)) / power
    value[0] = quotient + rest * (1 + 1e-9)
    return value[0] == quotient + rest * (1 - 1e-9)


cdef double any_number(
    bytes text, Py_ssize_t at, Py_ssize_t stop, Py_ssize_t count, Py_ssize_t longest
) except? -1:
    if stop - at > longest:
        raise Fault("long", at, stop, count)
    token = text[at:stop].lower()
    body = token[1:] if token[:1] in b"+-" else token
    top, slash, bottom = body.partition(b"/")
    digits, e, exponent = body.partition(b"e")
    exponent = exponent[1:] if exponent[:1] in b"+-" else exponent
    cdef double value
    if slash and top.isdigit() and bottom.isdigit():
        if not bottom.strip(b"0"):
            raise Fault("zero", at, stop, count)
        digits = top
        try:
            value = whole_number(top) / whole_number(bottom) * (-1 if token[:1] == b"-" else 1)
        except OverflowError:
            raise Fault("range", at, stop, count) from None
    elif digits.replace(b".", b"", 1).isdigit() and (exponent.isdigit() or not e):
        if e and float(exponent) > LARGEST_EXPONENT:
            raise Fault("range", at, stop, count)
        value = float(token)
    else:
        kind = "infinite" if body in (b"nan", b"inf", b"infinity") else "n"
        raise Fault(kind, at, stop, count)
    if isinf(value) or (value == 0 and digits.strip(b"0.")):
        raise Fault("range", at, stop, count)
    return value


cdef object whole_number(bytes digits):
    if len(digits) < 600:
        return int(digits)
    from decimal import Decimal  # int() has a limit on digits, which Decimal lacks.

    return int(Decimal(digits.decode()))
