"""The recipes of docs/golden-files.md, with git, pre-commit and pytest themselves."""

import os
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import CASES, COMMAND, HANG_SECONDS, ROOT


def recipes(heading):
    section = (ROOT / "docs/golden-files.md").read_text().split(f"## {heading}\n")[1].split("\n## ")[0]
    return re.findall(r"^```\w+\n(.*?)^```", section, re.DOTALL | re.MULTILINE)


def shell(script, code=0):
    done = subprocess.run(["sh", "-ec", script], capture_output=True, text=True, timeout=HANG_SECONDS)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout


def put(case, path="actual/shop.pnml"):
    shutil.copy(CASES / f"{case}.pnml", path)


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(COMMAND.parent), prepend=os.pathsep)
    monkeypatch.setenv("PRE_COMMIT_HOME", str(tmp_path / ".cache"))
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    shell("git init -q && mkdir expected actual")
    put("gold", "expected/shop.pnml")
    put("gold")


@pytest.mark.parametrize(("number", "harmless"), [(0, "renamed"), (1, "reordered")])
def test_any_ci_server(number, harmless):
    for case, failures in [("gold", 0), (harmless, 0), ("swapped", 1)]:
        put(case)
        shell(recipes("Any CI server")[number], code=failures)
        assert len(ElementTree.parse("nets.xml").findall("testsuite/testcase/failure")) == failures


def test_git_diff():
    shell(recipes("git diff")[0] + "git add actual")
    put("reordered")
    assert shell("git diff") == "" != shell("git diff --no-textconv")
    put("relabelled")
    changed = [line for line in shell("git diff").splitlines() if re.match(r"[-+]\w", line)]
    assert changed == ["-tr n4 : pay n1 -> n2", "+tr n4 : refund n1 -> n2"]


def test_pre_commit():
    Path(".pre-commit-config.yaml").write_text(recipes("pre-commit")[0])
    put("reordered")
    assert "files were modified" in shell("git add . && pre-commit run", code=1)
    assert "Passed" in shell("git add expected actual && pre-commit run")
    assert Path("actual/shop.pnml").read_bytes() == Path("expected/shop.pnml").read_bytes()
    Path("actual/shop.pnml").write_text("<pnml")
    assert "error: actual/shop.pnml" in shell("git add actual && pre-commit run", code=1)


def test_pytest():
    Path("test_shop.py").write_text(recipes("pytest")[0])
    put("renamed")
    assert "1 passed" in shell("pytest")
    put("relabelled")
    assert "~ label of transition `n4`: `pay` -> `refund`" in shell("pytest", code=1)
