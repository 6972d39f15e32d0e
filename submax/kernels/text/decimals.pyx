"""Parsing decimal numbers, with a point or a comma, whatever the locale."""

from libc.math cimport NAN, fma, isfinite
from libc.stdint cimport int64_t, uint64_t
from libc.stdio cimport snprintf
from libc.stdlib cimport strtod

cdef double[23] TENS = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
    1e19, 1e20, 1e21, 1e22,
]


cdef double scaled(uint64_t digits, int64_t exponent) noexcept:
    """digits * 10 ** exponent, correctly rounded."""
    cdef char[48] text
    cdef double high, quotient
    if digits < (1ULL << 53) and -22 <= exponent <= 22:
        return digits * TENS[exponent] if exponent >= 0 else digits / TENS[-exponent]
    if -22 <= exponent <= 0:
        # One step of long division recovers the bits that a double cannot hold.
        high = <double>digits
        quotient = high / TENS[-exponent]
        high = fma(-quotient, TENS[-exponent], high) + <double><int64_t>(digits - <uint64_t>high)
        return quotient + high / TENS[-exponent]
    # Written without a decimal point, so that the locale has no say.
    snprintf(text, sizeof(text), "%llue%lld", <unsigned long long>digits, <long long>exponent)
    return strtod(text, NULL)


cdef int parse(const unsigned char[::1] text, Py_ssize_t at, Py_ssize_t stop, double* out) except -1:
    """Parse `text[at:stop]` into `out` and return its spelling. What is no finite number is NaN and TEXT."""
    cdef Py_ssize_t first, mark = -1
    cdef uint64_t digits = 0
    cdef int64_t exponent = 0, written = 0
    cdef bint negative = False, downward
    cdef unsigned char letter
    cdef int spelling = WHOLE
    if at < stop and (text[at] == c'-' or text[at] == c'+'):
        negative = text[at] == c'-'
        at += 1
    first = at
    while at < stop:
        letter = text[at]
        if c'0' <= letter <= c'9':
            if digits < 1000000000000000000ULL:
                digits = digits * 10 + (letter - c'0')
                exponent -= mark >= 0
            else:
                exponent += mark < 0
        elif mark < 0 and (letter == c'.' or letter == c','):
            mark = at
            spelling = POINT if letter == c'.' else COMMA
        else:
            break
        at += 1
    cdef bint valid = at - first > (mark >= 0)
    if spelling == COMMA and at - mark == 4 and 0 < mark - first <= 3 and text[first] != c'0':
        spelling = COMMA_OR_THOUSANDS
    if valid and at < stop and (text[at] | 32) == c'e':
        at += 1
        downward = at < stop and text[at] == c'-'
        at += downward or (at < stop and text[at] == c'+')
        valid = at < stop
        while at < stop and c'0' <= text[at] <= c'9':
            written = min(written * 10 + (text[at] - c'0'), 1000000000)
            at += 1
        exponent += -written if downward else written
    if valid and at == stop:
        out[0] = -scaled(digits, exponent) if negative else scaled(digits, exponent)
        if isfinite(out[0]):
            return spelling
    out[0] = NAN
    return TEXT
