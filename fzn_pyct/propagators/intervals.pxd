# Notches as intervals of doubles (see floats/notches.py), and arithmetic that rounds downwards.
# To round upwards, negate. A result is moved only if it is inexact, so whole numbers stay whole.

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, fabs, fma, isinf, nextafter
from libc.string cimport memcpy

from fzn_pyct.engine.domain cimport set_max, set_min
from fzn_pyct.engine.state cimport Var
from fzn_pyct.engine.words cimport i64

cdef inline double low_of(i64 notch) noexcept nogil:
    cdef i64 point = notch >> 1
    cdef i64 bits = (point if point >= 0 else -point) << 2
    cdef double value
    memcpy(&value, &bits, 8)
    return value if point >= 0 else -value

cdef inline double high_of(i64 notch) noexcept nogil:
    return -low_of(-notch)

cdef inline i64 notch_of(double value) noexcept nogil:
    cdef double size = min(fabs(value), DBL_MAX)
    cdef i64 bits
    memcpy(&bits, &size, 8)
    bits = (bits >> 2) * 2 + ((bits & 3) != 0)
    return -bits if value < 0 else bits

cdef inline double below(double value) noexcept nogil:
    return nextafter(value, -INFINITY)

cdef inline double add_down(double a, double b) noexcept nogil:
    # The error is that of Knuth's two-sum.
    cdef double total = a + b
    cdef double part = total - a
    if a == -INFINITY or b == -INFINITY:
        return -INFINITY
    return total if (a - (total - part)) + (b - part) >= 0 else below(total)

cdef inline double times_down(double a, double b) noexcept nogil:
    cdef double product = a * b
    if a == 0 or b == 0:
        return 0
    if fabs(product) > 1e-280 and fma(a, b, -product) >= 0:
        return min(product, DBL_MAX)
    return max(below(product), 0) if (a > 0) == (b > 0) else below(product)

cdef inline double over_down(double a, double b) noexcept nogil:
    # b is positive, or a zero that stands for something just above.
    cdef double quotient = a / fabs(b)
    if a == 0 or (isinf(b) and a > 0):
        return 0
    if isinf(a) and a < 0:
        return a
    return quotient if fabs(a) > 1e-280 and fma(quotient, b, -a) <= 0 else below(quotient)

cdef inline double least_product(double a, double b, double c, double d) noexcept nogil:
    # Of [a, b] and [c, d].
    return min(times_down(a, c), times_down(a, d), times_down(b, c), times_down(b, d))

cdef inline double least_quotient(double a, double c, double d) noexcept nogil:
    # Of anything from a upwards, over [c, d], which is positive.
    return over_down(a, d if a >= 0 else c)

cdef inline bint keep_from(Var x, i64 sign, i64 notch) noexcept nogil:
    # sign * x >= notch. A small gain is not taken, or two constraints could creep without end.
    cdef i64 first = x.min if sign > 0 else -x.max
    cdef i64 last = x.max if sign > 0 else -x.min
    cdef double old = low_of(first), bound = low_of(notch), end = high_of(last)
    cdef double scale = fabs(old) + fabs(bound) if isinf(end) else end / 2 - old / 2
    if notch <= first or (notch < last and not isinf(old) and bound - old < scale / 16):
        return True
    return set_min(x, notch) if sign > 0 else set_max(x, -notch)

cdef inline bint keep_between(Var x, double low, double high) noexcept nogil:
    return keep_from(x, 1, notch_of(low)) and keep_from(x, -1, notch_of(-high))
