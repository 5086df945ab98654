import pytest

from tests.support import invoke


@pytest.mark.parametrize("words", [["run"], ["verify", "covers"]])
def test_a_missing_argument_is_named(words):
    """typer before 0.18 lets it through as None under click 8.3 and later."""
    done = invoke(*words)
    assert done.exit_code == 2 and "Missing argument" in done.stderr
