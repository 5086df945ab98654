"""The manual's examples run as written, each page's in order and in one folder.

A block with a title is saved under that name. Python blocks share a namespace. In `sh` blocks the
`wsnsim` commands are run. Commands that take long or need MPI stand in `console` blocks.
"""

import shlex
import sys

import pytest

from tests.docs.pages import BLOCK, PAGES, name_of, text_of
from tests.support import invoke

# The file that each path's last step writes. The clustering paper's takes minutes.
FIGURES = {
    "sleep-policies.md": "study/sweep.png",
    "own-method.md": "thrifty.png",
    "own-site.md": "panels/sweep.png",
}


def commands_in(script):
    lines = (shlex.split(line, comments=True) for line in script.replace("\\\n", " ").splitlines())
    return [words[1:] for words in lines if words[:1] == ["wsnsim"]]


def examples(page):
    return [
        (kind, file, code)
        for kind, file, code in BLOCK.findall(text_of(page))
        if file or kind == "python" or (kind == "sh" and commands_in(code))
    ]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=name_of)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "mine", raising=False)
    namespace = {"__name__": "__main__"}
    for kind, file, code in examples(page):
        if file:
            (tmp_path / file).write_text(code, encoding="utf-8")
        elif kind == "python":
            exec(compile(code, page.name, "exec"), namespace)
        else:
            for command in commands_in(code):
                done = invoke(*command)
                assert done.exit_code == 0, f"wsnsim {shlex.join(command)}\n{done.stderr}"
    if page.name in FIGURES:
        assert (tmp_path / FIGURES[page.name]).exists()
