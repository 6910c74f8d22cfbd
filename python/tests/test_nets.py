"""Nets and transition systems as objects."""

import copy
import pickle
from xml.etree import ElementTree

import numpy
import pytest
from support import CORPUS, ONE_SPIKE, ROOT, pair

import unfire
from unfire import Arc, Edge, Net, Place, Transition, TransitionSystem


def parts(net):
    return net.id, net.places, net.transitions, net.arcs, net.final_markings


def test_the_tests_see_the_installed_package():
    assert not unfire.__file__.startswith(str(ROOT / "python"))


def test_a_net_gives_back_what_it_was_built_from_also_through_pnml_and_pickle():
    given = (
        "all sorts",
        (Place("p <1>", 2**64 - 1, "größer"), Place("q", 0, "q", "guard")),
        (Transition("a", "approve"), Transition("τ", "tau", silent=True, reverses="a")),
        (Arc("p <1>", "a", 3), Arc("a", "q"), Arc("q", "τ", 2, "read"), Arc("q", "τ", 5, "inhibitor")),
        [{"q": 4}, {}],
    )
    net = Net(*given)
    assert parts(net) == given
    assert net.initial_marking == {"p <1>": 2**64 - 1}
    assert parts(pickle.loads(pickle.dumps(net))) == given
    with pytest.warns(unfire.UnfireWarning):
        assert parts(unfire.loads(unfire.dumps(net, lossy=True))) == given


def test_a_copy_of_a_reversed_net_is_still_one():
    reversed_net = unfire.reverse(ONE_SPIKE)
    assert pickle.loads(pickle.dumps(reversed_net)).reversal == reversed_net.reversal
    assert parts(copy.deepcopy(reversed_net)) == parts(reversed_net)


def test_a_pickled_system_keeps_its_reverses():
    system = unfire.loads('.type LTS .states s[initial] t .labels a b[reverses="a"] .arcs s a t t b s')
    assert 'reverses="a"' in unfire.dumps(pickle.loads(pickle.dumps(system)))


def test_numpy_integers_count_and_parallel_arcs_add_up():
    net = Net(places={"p": numpy.int64(2)}, transitions=["a"], arcs=[("p", "a"), ("p", "a", numpy.uint8(2))])
    assert net.places == (Place("p", 2),)
    assert net.arcs == (Arc("p", "a", 3),)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"places": ["p", "a"]}, "the id `a` is used twice"),
        ({"places": [""]}, "an id cannot be empty"),
        ({"places": [7]}, "a place's id must be a str, not 7"),
        ({"places": ["\ud800"]}, "cannot be used"),
        ({"places": {"p": -1}}, "the tokens of `p` must be an int from 0"),
        ({"places": {"p": 2**64}}, "the tokens of `p` must be an int from 0"),
        ({"places": {"p": 10**5000}}, "cannot be used"),
        ({"places": {"p": 1.5}}, "not 1.5"),
        ({"places": {"p": float("nan")}}, "cannot be used"),
        ({"places": {"p": object()}}, "cannot be used"),
        ({"places": [Place("p", role="chief")]}, "the role of `p`"),
        ({"transitions": [Transition("a", reverses="a")]}, "must undo another transition"),
        ({"transitions": [Transition("a", reverses="p")]}, "must be a transition's id"),
        ({"arcs": [("p", "x")]}, "the net has no node `x`"),
        ({"arcs": [("p", "p")]}, "must join a place and a transition"),
        ({"arcs": [("a", "p", 1, "read")]}, "must lead from a place"),
        ({"arcs": [("p", "a", 1, "wavy")]}, "the kind of the arc from `p` to `a`"),
        ({"arcs": [("p", "a", 2**63), ("p", "a", 2**63)]}, "more than 64 bits"),
        ({"final_markings": [{"a": 1}]}, "must be a place's id"),
    ],
)
def test_an_invalid_net_is_refused_with_its_cause(keywords, message):
    with pytest.raises(unfire.InvalidError, match=message):
        Net(**{"places": ["p"], "transitions": ["a"], **keywords})


@pytest.mark.parametrize(
    "keywords",
    [{"arcs": {("p", "a"): 3}}, {"transitions": {"a": "approve"}}, {"transitions": "a"}, {"final_markings": {"p": 1}}],
)
def test_a_dict_or_a_str_is_not_taken_for_a_list(keywords):
    with pytest.raises(TypeError, match="must be a list"):
        Net(**{"places": ["p"], "transitions": ["a"], **keywords})


def test_a_system_gives_back_what_it_was_built_from():
    edges = (Edge("s 0", {"a": 1}, "s1"), Edge("s 0", {"a": 2, "b c": 1}, "s2"))
    system = TransitionSystem("x", [("s 0", "a", "s1"), edges[1]], "s 0")
    for it in (system, pickle.loads(pickle.dumps(system))):
        assert (it.states, it.actions, it.initial, it.edges) == (("s 0", "s1", "s2"), ("a", "b c"), ("s 0",), edges)
        assert it.semantics == "step"
    with pytest.raises(unfire.InvalidError, match="initial must be the id of a state"):
        TransitionSystem("x", edges, "s9")
    with pytest.raises(unfire.InvalidError, match="single action"):
        TransitionSystem("x", edges, "s1", semantics="sequential")
    with pytest.raises(unfire.InvalidError, match="must be a str"):
        TransitionSystem("x", [("s", None, "t")], "s")


def test_nets_and_systems_draw_themselves_unless_they_are_too_large():
    for subject, label in ((pair(), "a"), (unfire.read(CORPUS / "paper/one-spike-system.apt"), "b")):
        assert label in ElementTree.fromstring(subject._repr_svg_()).itertext()
    assert Net(places=[f"p{number}" for number in range(3000)])._repr_svg_() is None
