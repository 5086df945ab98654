import re
import tomllib

import pytest

from wsnsim.errors import InputError


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, exactly as given, and return its path."""

    def save(content, name="layout.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def follow():
    """The options in a message's `nth` piece of advice, as a scenario would give them."""

    def options(message, nth=0):
        value = r'\{[^{}]*\}|\[[^\[\]]*\]|"(?:[^"\\]|\\.)*"|true|[0-9]+'
        advice, key = [], None
        for found in re.finditer(
            rf"(?:sensors|coverage)\.(\w+)(?: = |, for example to | to )({value})| or ({value})", message
        ):
            key = found[1] or key
            advice.append(tomllib.loads(f"{key} = {found[2] or found[3]}"))
        return advice[nth]

    return options


@pytest.fixture
def refusal():
    def message(reader, *arguments, **options):
        with pytest.raises(InputError) as caught:
            reader(*arguments, **options)
        return str(caught.value)

    return message
