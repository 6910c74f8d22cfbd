"""The properties that curators ask for."""

import pickle

import pandas as pd
import pytest
from support import CASES, CORPUS, ONE_SPIKE, command

import unfire

UNSOUND = CASES / "unsound.pnml"


def test_a_fault_against_soundness_has_a_run_and_a_certificate(tmp_path):
    result = unfire.classify(UNSOUND, properties=True, certificate=tmp_path / "it.json")
    assert (result.properties["workflow_net"], result.properties["sound"]) == ("yes", "no")
    evidence = result.property_evidence["sound"]
    assert evidence.explanation.startswith("After the run card")
    assert (len(evidence.run), sum(evidence.marking.values()), evidence.cycle) == (1, 1, None)
    assert not evidence.from_source
    assert unfire.check(UNSOUND, tmp_path / "it.json").properties["sound"] == "no"
    assert pickle.loads(pickle.dumps(result)) == result
    assert unfire.classify(UNSOUND).properties == {}


def test_they_can_be_had_without_the_class():
    alone, with_class = unfire.properties(UNSOUND), unfire.classify(UNSOUND, properties=True)
    assert (alone["sound"], dict(alone)) == ("no", with_class.properties)
    assert alone.evidence["sound"].explanation.startswith("After the run card")
    assert pickle.loads(pickle.dumps(alone)) == alone

    inhibited = unfire.loads("tr a i -> p tr b p i?-1 -> o")
    with pytest.warns(unfire.UnfireWarning, match="nothing can fire"):
        unmarked = unfire.properties(inhibited)
    assert (unmarked["sound"], unmarked["quasi_live"], unmarked.evidence["sound"].from_source) == ("yes", "no", True)
    assert unfire.properties(inhibited, mark_source=True)["quasi_live"] == "yes"
    with pytest.raises(unfire.Error, match="transition system"):
        unfire.properties(CORPUS / "paper/one-spike-system.apt")


def test_a_survey_has_a_column_for_each():
    table = pd.DataFrame(unfire.survey([UNSOUND, ONE_SPIKE, CORPUS / "paper/one-spike-system.apt"], properties=True))
    rows = table.set_index("file")
    expected = unfire.classify(UNSOUND, properties=True).properties
    assert rows.loc[str(UNSOUND), list(expected)].to_dict() == expected
    assert rows["sound"].isna().sum() == 1
    assert "sound" not in next(unfire.survey(UNSOUND))


def test_the_report_filters_by_them(page, tmp_path):
    command("classify", CORPUS / "classes", CORPUS / "families", UNSOUND, "--properties", "-o", tmp_path / "r.html")
    table = pd.DataFrame(unfire.survey([CORPUS / "classes", CORPUS / "families", UNSOUND], properties=True))
    page.goto((tmp_path / "r.html").as_uri())
    wanted = {}
    for name, verdict in [("deadlock", "yes"), ("workflow_net", "yes")]:
        wanted[name] = verdict
        page.select_option(f"select[name={name}]", verdict)
        count = (table[list(wanted)] == pd.Series(wanted)).all(axis=1).sum()
        assert 0 < count < len(table)
        assert page.locator("tbody:visible").count() == count
    page.get_by_role("button", name="unsound.pnml").click()
    assert "After the run card" in page.locator("tr.more:visible").inner_text()
