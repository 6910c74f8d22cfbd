"""Writing and checking certificates."""

import json
from collections import Counter

import pytest
from support import CORPUS

import unfire

SPIKE = CORPUS / "paper/one-spike.apt"


def test_a_certificate_proves_the_classification(tmp_path):
    result = unfire.classify(SPIKE, actions=True, certificate=tmp_path / "spike.json")
    proved = unfire.check(unfire.read(SPIKE), tmp_path / "spike.json")
    assert proved
    assert result.rests_on_engine == ()
    assert (proved.class_, proved.verdicts, proved.reversed) == ("set", result.verdicts, None)
    assert proved.actions == {action: answer.class_ for action, answer in result.actions.items()}
    assert unfire.classify(SPIKE).rests_on_engine is None


def test_a_certificate_has_the_reversed_net_and_the_question(tmp_path):
    file = tmp_path / "undo.json"
    reversed_net = unfire.reverse(SPIKE, only="a", semantics="sequential", certificate=file)
    proved = unfire.check(SPIKE, file, reversed=reversed_net)
    assert reversed_net.reversal.rests_on_engine == ()
    assert (proved.reversed, proved.only, proved.semantics) == ("direct", ("a",), "sequential")
    with pytest.raises(unfire.RefusedError, match="NetIsSame"):
        unfire.check(SPIKE, file, reversed=unfire.reverse(SPIKE))


def test_what_is_wrong_with_a_certificate_is_an_error(tmp_path):
    file = tmp_path / "spike.json"
    unfire.classify(SPIKE, certificate=file)
    document = json.loads(file.read_text())

    def check(**changes):
        file.write_text(json.dumps({**document, **changes}))
        return unfire.check(SPIKE, file)

    with pytest.raises(unfire.RefusedError, match="ClaimFollows"):
        check(evidence=[])
    with pytest.raises(unfire.InputError, match="version 2"):
        check(version=2)
    partial = check(claims=[{**claim, "rests_on_engine": claim["about"] == "set"} for claim in document["claims"]])
    assert not partial
    assert (partial.class_, partial.verdicts["set"], partial.rests_on_engine) == ("undecided", "unknown", ("set",))
    with pytest.raises(unfire.FileError):
        unfire.classify(SPIKE, certificate=tmp_path / "missing/spike.json")


def test_a_survey_writes_one_for_each_net(tmp_path):
    rows = list(unfire.survey(CORPUS / "paper/one-spike.apt", certificates=tmp_path))
    assert [(row["certificate"], row["rests_on_engine"]) for row in rows] == [
        (str(tmp_path / "one-spike.certificate.json"), "")
    ]
    assert unfire.check(SPIKE, rows[0]["certificate"]).class_ == "set"


def test_the_cycles_make_a_witness_balance():
    text = "pl p (6) pl u (1) pl v (1) tr a p*2 u -> q*2 u tr b p*3 v -> q*3 v"
    hulls = [witness for witness in unfire.classify(unfire.loads(text)).witnesses if witness.mean]
    assert hulls
    for hull in hulls:
        runs = [(-1, hull.run), *((part.weight, part.run) for part in hull.mean)]
        runs += [pair for it in hull.cycles for pair in ((-it.factor, it.one_way), (it.factor, it.other_way))]
        assert hull.cycles
        assert all(sum(factor * Counter(run)[action] for factor, run in runs) == 0 for action in "ab")
