"""The probabilities of a chance move, which programs often print rounded."""

from decimal import Decimal
from fractions import Fraction

from nashqcp.errors import InputError
from nashqcp.numerics.rational import to_fraction

_LARGEST_ERROR, _DOUBLE_ERROR = Fraction(1, 50), Fraction(1, 2**51)


def as_distribution(texts: list[bytes]) -> tuple[tuple[Fraction, ...], str]:
    """Probabilities that sum to 1, and what had to be done for that."""
    chances = tuple(map(to_fraction, texts))
    if min(chances) < 0:
        raise InputError("a chance probability is negative")
    if (total := sum(chances, Fraction(0))) == 1:
        return chances, ""
    # Trailing zeros may have been dropped, so the longest decimal tells the digits.
    decimals = [Decimal(text.decode()).as_tuple() for text in texts if b"/" not in text]
    longest = max(decimals, key=lambda own: (len(own.digits), own.exponent), default=None)
    unit = _DOUBLE_ERROR + Fraction(10) ** int(longest.exponent) if longest else Fraction(0)
    if abs(total - 1) > min(len(decimals) * unit, _LARGEST_ERROR):
        raise InputError(f"the chance probabilities sum to {float(total):.12g}, not to 1")
    most = max(1, int(unit**-0.5))
    simple = tuple(
        p if b"/" in t else p.limit_denominator(most) for p, t in zip(chances, texts, strict=True)
    )
    if sum(simple) == 1 and all(
        abs(a - b) <= unit and bool(a) == bool(b) for a, b in zip(simple, chances, strict=True)
    ):
        return simple, "read as the simple fractions that they round"
    return tuple(p / total for p in chances), "rescaled"
