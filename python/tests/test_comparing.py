"""Comparing nets, fingerprints and canonical text."""

import json
import shutil

import pytest
from support import CASES, command

import unfire

GOLD, RENAMED, SWAPPED = (CASES / f"{name}.pnml" for name in ("gold", "renamed", "swapped"))


def test_a_comparison_has_its_mapping_or_its_run():
    same = unfire.compare(GOLD, unfire.read(RENAMED), by="label")
    assert same and same.mapping["n0"] == "x9" and same.differences == same.uncompared == ()
    assert same.summary + "\n" == command("diff", GOLD, RENAMED, "--by", "label").stdout
    for by in ("behaviour", "traces"):
        other = unfire.compare(GOLD, SWAPPED, by=by)
        assert not other and other.run == ("book",) and other.mapping is None


def test_what_is_not_compared_gives_a_warning_and_fails_an_assertion():
    relabelled = CASES / "relabelled.pnml"
    with pytest.warns(unfire.UnfireWarning, match="any_change=True:\n.*`pay` -> `refund`"):
        assert unfire.diff(GOLD, relabelled) == []
    assert unfire.diff(GOLD, relabelled, any_change=True) == list(unfire.compare(GOLD, relabelled).uncompared) != []
    with pytest.raises(AssertionError, match="`pay` -> `refund`"):
        unfire.assert_same(GOLD, relabelled)
    unfire.assert_same(GOLD, RENAMED, by="label")


def test_folders(tmp_path):
    for folder, net in (("old", GOLD), ("new", RENAMED)):
        (tmp_path / folder).mkdir()
        shutil.copy(net, tmp_path / folder / "a.pnml")
    old, new = tmp_path / "old", tmp_path / "new"
    unfire.assert_same(old, new, by="label")
    assert unfire.diff(old, new) == command("diff", old, new, code=1).stdout.splitlines()
    (new / "a.pnml").write_text("<pnml")
    with pytest.raises(unfire.InvalidError, match="error: a"):
        unfire.diff(old, new)


def test_fingerprints_are_those_of_the_report():
    record = json.loads(command("classify", GOLD, "--format", "jsonl").stdout)
    gold, renamed = unfire.read(GOLD), unfire.read(RENAMED)
    assert (gold.fingerprint, gold.shape) == (record["fingerprint"], record["shape"])
    assert renamed.shape == gold.shape and renamed.fingerprint != gold.fingerprint
    rows = list(unfire.survey([GOLD, RENAMED], duplicates=True))
    assert [(row["shape"], row["duplicate_of"]) for row in rows] == [(gold.shape, None), (gold.shape, str(GOLD))]


def test_canonical_text_is_the_commands():
    expected = command("convert", GOLD, "--canonical", "--strip").stdout
    assert unfire.dumps(CASES / "reordered.pnml", canonical=True, strip=True) == expected
