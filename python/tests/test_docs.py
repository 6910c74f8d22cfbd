"""The Python code of the manual runs, and its pictures are the ones that unfire draws."""

import doctest
import inspect
import re
import sys

import pytest
from support import CORPUS, ROOT

import unfire


@pytest.mark.parametrize("name", ["README.md", "python/README.md", "docs/python.md", "docs/process-mining.md"])
def test_the_code_of_a_page_runs(name, tmp_path, monkeypatch):
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / name).read_text(), re.DOTALL | re.MULTILINE)
    assert blocks
    (tmp_path / "corpus").symlink_to(CORPUS)
    monkeypatch.chdir(tmp_path)
    exec(compile("\n".join(blocks), name, "exec"), {})


def test_the_examples_in_docstrings_run():
    results = [doctest.testmod(module) for name, module in list(sys.modules.items()) if name.split(".")[0] == "unfire"]
    assert sum(result.attempted for result in results) > 4
    assert sum(result.failed for result in results) == 0


def test_everything_public_has_a_docstring():
    for name in unfire.__all__:
        public = getattr(unfire, name)
        members = [it for key, it in vars(public).items() if inspect.isclass(public) and not key.startswith("_")]
        for item in [public, *(it for it in members if inspect.isfunction(it) or isinstance(it, property))]:
            assert item.__doc__, (name, item)


@pytest.mark.parametrize(("picture", "net"), [("reversed", "paper/one-spike"), ("kanban", "families/kanban-1")])
def test_a_picture_of_the_manual_is_up_to_date(picture, net):
    assert (ROOT / f"docs/{picture}.svg").read_text() == unfire.dumps(unfire.reverse(CORPUS / f"{net}.apt"), to="svg")
