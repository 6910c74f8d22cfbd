"""Paths, the installed command, and nets that several tests use."""

import os
import subprocess
import sysconfig
from pathlib import Path

import pytest

import unfire

ROOT = Path(__file__).parents[2]
CORPUS = ROOT / "corpus"
CASES = ROOT / "tests/cases/comparing"
COMMAND = Path(sysconfig.get_path("scripts")) / "unfire"
ONE_SPIKE = CORPUS / "paper/one-spike.apt"
# Only turns a hang into a failure. What is waited for takes some seconds at most.
HANG_SECONDS = 600
SCREENS = {"desktop": {"width": 1280, "height": 800}, "phone": {"width": 375, "height": 667}}


def command(*arguments, code=0):
    unhurried = ["--timeout", "none"] if arguments and "--timeout" not in arguments else []
    done = subprocess.run([COMMAND, *arguments, *unhurried], capture_output=True, text=True, timeout=HANG_SECONDS)
    assert code is None or done.returncode == code, done.stderr
    return done


def external():
    if "UNFIRE_EXTERNAL" not in os.environ:
        pytest.skip("UNFIRE_EXTERNAL is not set")
    return Path(os.environ["UNFIRE_EXTERNAL"])


def assert_accessible(page):
    """By axe-core, which `npm ci` installs."""
    page.evaluate((ROOT / "node_modules/axe-core/axe.min.js").read_text())
    violations = page.evaluate("axe.run({ preload: false }).then(results => results.violations)")
    serious = [it for it in violations if it["impact"] in ("serious", "critical")]
    assert [(it["id"], it["nodes"][0]["html"], it["nodes"][0]["failureSummary"]) for it in serious] == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def pair(tokens=2):
    return unfire.Net("pair", {"p": tokens, "q": 0}, ["a"], [("p", "a"), ("a", "q")])
