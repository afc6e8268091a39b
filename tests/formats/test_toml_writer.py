import tomllib

from hypothesis import given, settings
from hypothesis import strategies as st

from synth.formats.toml_writer import toml_text

VALUES = st.recursive(
    st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(max_size=6),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner),
    max_leaves=8,
)


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(st.dictionaries(st.text(max_size=4), VALUES, max_size=4))
def test_any_tables_are_read_back(tables):
    assert tomllib.loads(toml_text(tables)) == tables
