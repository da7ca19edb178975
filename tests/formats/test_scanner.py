"""The scanner of numbers."""

from hypothesis import given
from hypothesis import strategies as st

from nashqcp.formats.text.scanner import scan


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False)),
    st.sampled_from(["r", ".3e", ".25e"]),
)
def test_numbers_are_rounded_as_python_rounds_them(numbers, style):
    texts = [repr(x) if style == "r" else format(x / 2, style) for x in numbers]
    text = " ".join(texts).encode()
    values, count = scan(text, 0, len(text), b"", b"n", len(texts), 1000)
    assert values[:count].tolist() == [float(each) for each in texts]
