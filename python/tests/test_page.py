"""The page to play, driven in Chromium through its own controls."""

import re
from collections import Counter

import pytest
from support import CORPUS, ONE_SPIKE, command

import unfire
from unfire import Net, Place, Transition

# Walks the whole graph by clicking. For each marking it gives every step that can be picked, the marking after firing
# it, and if `undoes` is set the marking after undoing it with the steps that this took.
WALK = """undoes => {
  const root = document.querySelector(".player").shadowRoot;
  const all = selector => [...root.querySelectorAll(selector)];
  const click = id => root.getElementById(id).click();
  const rows = all("#transitions li");
  const marking = () => Object.fromEntries(
    all("#marking li:not([hidden])").map(row => [row.dataset.id, Number(row.querySelector(".tokens").textContent)]));
  const history = () => all("#history button").map(button => button.textContent);
  function offered(step, first) {
    return rows.slice(first).flatMap((row, offset) => {
      if (row.querySelector(".more").getAttribute("aria-disabled") === "true") return [];
      row.querySelector(".more").click();
      const larger = [[...step, row], ...offered([...step, row], first + offset)];
      row.querySelector(".fewer").click();
      return larger;
    });
  }
  const edges = [];
  const seen = new Set();
  function visit() {
    const source = marking();
    const length = history().length;
    if (seen.has(JSON.stringify(source))) return;
    seen.add(JSON.stringify(source));
    for (const step of offered([], 0)) {
      for (const row of step) row.querySelector(".more").click();
      click("fire");
      const edge = { source, step: step.map(row => row.dataset.id), target: marking() };
      visit();
      if (undoes) click("undo");
      edges.push({ ...edge, undone: marking(), undoing: history().slice(length + 1) });
      while (history().length > length) click("back");
    }
  }
  visit();
  return edges;
}"""

# With the mode that each is reversed in.
NETS = [
    ("families/philosophers-3", "direct"),
    ("paper/spare-token", "direct"),
    ("classes/mixed-2", "mixed"),
    ("paper/one-spike", "set"),
    ("classes/set-2", "set"),
    ("classes/split-turns", "split"),
    ("classes/split-1", "split"),
    ("paper/splitting-fails", "ptr"),
    ("classes/ptr-needed-2", "ptr"),
]


def frozen(multiset):
    return frozenset(Counter(multiset).items())


def library_graph(path, semantics="step"):
    text = command("graph", path, "--semantics", semantics).stdout
    markings = {}
    for state, terms in re.findall(r'^(s\d+)\[.*marking="\{(.*)\}"', text, re.MULTILINE):
        counted = [term.rpartition("*") for term in terms.split(", ") if term]
        markings[state] = frozen({place: int(tokens or 1) for tokens, _, place in counted})
    return {(markings[source], frozen(step), markings[target]) for source, step, target in unfire.loads(text).edges}


def page_graph(edges):
    return {(frozen(edge["source"]), frozen(edge["step"]), frozen(edge["target"])) for edge in edges}


@pytest.fixture
def play(page, tmp_path):
    def play(net):
        unfire.write(net, tmp_path / "page.html")
        page.goto((tmp_path / "page.html").as_uri())

    return play


def row(page, transition):
    return page.locator(f"#transitions [data-id='{transition}']")


def pick(page, *transitions):
    for transition in transitions:
        row(page, transition).locator(".more").click()


def fire(page, *steps):
    for step in steps:
        pick(page, *step.split())
        page.locator("#fire").click()


def marking(page):
    return page.locator("#marking li:visible").all_inner_texts()


def why(page, transition):
    return row(page, transition).locator(".why").inner_text()


def view(page):
    return [float(number) for number in page.locator("#picture svg").get_attribute("viewBox").split()]


@pytest.mark.parametrize(("name", "mode"), NETS)
def test_the_page_offers_the_steps_of_the_library_and_undoes_each(page, tmp_path, name, mode):
    for output in ("page.html", "net.pnml"):
        assert (
            f": {mode} reverse, verified" in command("reverse", CORPUS / f"{name}.apt", "-o", tmp_path / output).stderr
        )
    page.goto((tmp_path / "page.html").as_uri())
    edges = page.evaluate(WALK, True)
    assert page_graph(edges) == library_graph(tmp_path / "net.pnml")
    for edge in edges:
        assert edge["undone"] == edge["source"], edge
        is_set = len(set(edge["step"])) == len(edge["step"])
        assert len(edge["undoing"]) == (1 if mode != "set" or is_set else len(edge["step"])), edge


@pytest.mark.parametrize(("reset", "semantics"), [([], "step"), ([("q", "c", 1, "reset")], "sequential")])
def test_special_arcs_fire_as_in_the_library(page, play, tmp_path, reset, semantics):
    arcs = [("p", "a"), ("a", "q"), ("q", "b", 3, "inhibitor"), ("r", "b"), ("q", "b", 1, "read")]
    net = Net("n", {"p": 4, "q": 0, "r": 2}, ["a", "b", "c"], [*arcs, ("p", "c", 2), ("c", "q"), *reset])
    unfire.write(net, tmp_path / "net.pnml")
    play(net)
    assert page_graph(page.evaluate(WALK, False)) == library_graph(tmp_path / "net.pnml", semantics)
    assert page.locator("#undo").is_hidden()


def test_a_disabled_reverse_names_and_marks_its_guard_or_mutex(page, play):
    play(unfire.reverse(ONE_SPIKE))
    fire(page, "a")
    assert why(page, "a_rev") == ""
    pick(page, "a")
    assert why(page, "a_rev") == "mutex1 has 1 of 2 left by this step, needs 2"
    page.locator("#fire").click()
    fire(page, "b")
    assert why(page, "a_rev") == "`a` can be undone while p3 ≥ 2 (guard1 holds 1, needs 2)"
    row(page, "a_rev").hover()
    assert page.locator(".blocking[data-node]").get_attribute("data-kind") == "guard"
    row(page, "a_rev").locator(".more").click(force=True)
    assert (
        page.locator("#status").inner_text()
        == "a_rev is blocked: `a` can be undone while p3 ≥ 2 (guard1 holds 1, needs 2)."
    )
    assert page.locator("#conditions li").all_inner_texts()[1] == "`b` can be undone while p3 ≤ 1"
    assert page.locator("#step").inner_text() == "{}"


def test_a_place_of_the_original_that_guards_a_reverse_gives_the_condition(page, play):
    play(unfire.reverse(ONE_SPIKE, smallest=True))
    assert why(page, "a_rev").startswith("place p2 holds 0, needs")
    fire(page, "a")
    fire(page, "a")
    fire(page, "b")
    assert why(page, "a_rev") == "`a` can be undone while p3 ≥ 2 (place p3 holds 1, needs 2)"
    row(page, "a_rev").hover()
    assert page.locator(".blocking[data-node]").count() == 1


def test_a_pinned_reverse_names_its_read_arc(page, play):
    play(unfire.reverse(CORPUS / "paper/splitting-fails.apt"))
    fire(page, "a")
    assert "read arc: p1 holds 4, needs exactly 1" in why(page, "a_rev3")


def test_undoing_goes_back_step_by_step_and_says_when_it_takes_turns(page, play):
    play(unfire.reverse(ONE_SPIKE))
    start = marking(page)
    fire(page, "a a", "b")
    page.locator("#undo").click()
    page.locator("#undo").click()
    assert "in turns" in page.locator("#status").inner_text() and "mutex1" in page.locator("#status").inner_text()
    assert marking(page) == start
    undoings = ["{b_rev}, undoing 2", "{a_rev}, undoing 1", "{a_rev}, undoing 1"]
    assert page.locator("#history li").all_inner_texts() == ["{2*a}", "{b}", *undoings]
    assert page.locator("#undo").get_attribute("aria-disabled") == "true"
    page.locator("#history button").first.click()
    assert page.locator("[data-tokens]").evaluate_all("all => all.map(it => it.children.length)")[:3] == [0, 2, 2]


def test_a_wrong_reverse_is_not_passed_off_as_an_undoing(page, play):
    arcs = [("p", "a"), ("a", "q"), ("q", "undo"), ("undo", "p", 2)]
    play(Net("n", {"p": 1, "q": 0}, ["a", Transition("undo", reverses="a")], arcs, [{"q": 1}]))
    assert page.locator("#final").is_hidden()
    fire(page, "a")
    page.locator("#undo").click()
    assert "its reverses lead to another marking" in page.locator("#status").inner_text()
    assert marking(page) == ["q: 1"] and page.locator("#final").is_visible()


def test_the_page_says_that_a_net_is_unverified_or_timed(page, play):
    with pytest.warns(unfire.UnfireWarning):
        play(unfire.reverse(ONE_SPIKE, "strict"))
        assert "This net is unverified" in page.locator("#notices").inner_text()
        play(unfire.loads("pl p (1) tr a [1,2] p ->"))
        assert "times or rates, which this page ignores" in page.locator("#notices").inner_text()


def test_counts_are_exact_beyond_javascripts_numbers(page, play):
    play(Net("n", {"p": 2**64 - 1}, ["a"], [("p", "a"), ("a", "p", 3)]))
    fire(page, "a")
    assert marking(page) == [f"p: {2**64 + 1}"]


def test_guards_mutexes_and_reverses_are_each_hidden_and_still_act(page, play):
    play(unfire.reverse(CORPUS / "classes/ptr-needed-3.apt"))
    kinds = ["guard", "mutex", "reverse"]
    for hidden in kinds:
        page.locator(f"input[value={hidden}]").uncheck()
        for kind in kinds:
            assert (page.locator(f"[data-kind~={kind}]:visible").count() == 0) == (kind == hidden)
        start = marking(page)
        fire(page, "a b")
        page.locator("#undo").click()
        assert marking(page) == start
        page.locator(f"input[value={hidden}]").check()


def test_a_long_list_has_the_enabled_transitions_first(page, play):
    play(unfire.reverse(CORPUS / "families/kanban-1.apt"))
    page.locator(".more").first.press("Enter")
    page.keyboard.press("f")
    enabled = page.locator(".more[aria-disabled=false]").all_inner_texts()
    assert "enter_rev" in map(str.strip, enabled) and page.locator(".more").all_inner_texts()[: len(enabled)] == enabled
    page.keyboard.press("Enter")
    assert page.locator("#step").inner_text() == "{fail1}"


def test_a_net_in_which_nothing_fires_says_so_on_its_page_and_in_its_row(page, play, tmp_path):
    play(Net("n", ["p"], ["a"], [("p", "a")]))
    assert "Nothing can fire" in page.locator("#status").inner_text()
    (tmp_path / "dead.net").write_text("tr a p ->")
    command("classify", tmp_path / "dead.net", "-o", tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    assert "nothing can fire" in page.locator("tbody tr").first.inner_text()


def test_the_pointer_pans_zooms_and_picks(page, play):
    play(unfire.reverse(ONE_SPIKE))
    whole = view(page)
    shape = page.locator("[data-node='6'] rect")
    box = shape.bounding_box()
    page.mouse.move(box["x"] + 5, box["y"] + 5)
    page.mouse.down()
    page.mouse.move(box["x"] + 105, box["y"] + 55, steps=4)
    page.mouse.up()
    assert (shape.bounding_box()["x"], shape.bounding_box()["y"]) == pytest.approx(
        (box["x"] + 100, box["y"] + 50), abs=1
    )
    assert page.locator("#step").inner_text() == "{}"
    page.locator("#picture").dispatch_event("wheel", {"deltaY": -100})
    assert view(page)[2] < whole[2]
    page.locator("#fit").click()
    assert view(page) == whole
    shape.click()
    shape.click()
    shape.click(modifiers=["Shift"])
    assert page.locator("#step").inner_text() == "{a}"


def test_the_keyboard_alone_does_everything(page, play):
    play(unfire.reverse(ONE_SPIKE))
    start, whole = marking(page), view(page)

    def press(keys):
        for key in keys.split():
            page.keyboard.press(key)

    press("Tab Tab Tab Tab Tab Tab Space")
    assert page.locator("[data-kind~=guard]:visible").count() == 0
    press("Space Tab Tab + ArrowRight")
    assert view(page)[2] < whole[2] and view(page)[0] + view(page)[2] / 2 > whole[0] + whole[2] / 2
    press("0 Tab Tab Tab Tab Tab Tab Tab Enter ArrowRight ArrowLeft Space f ArrowDown Enter f")
    assert view(page) == whole
    assert page.locator("#history li").all_inner_texts() == ["{2*a}", "{b}"]
    press("ArrowDown")
    assert page.locator(".blocking[data-node]").get_attribute("data-kind") == "guard"
    press("u u")
    assert marking(page) == start
    press("b")
    assert page.locator("#history li").count() == 3
    press("u")
    assert marking(page) == start
    press("r ArrowUp ArrowUp Enter Escape")
    assert page.locator("#history li").count() == 0 and page.locator("#step").inner_text() == "{}"


NASTY = ["</script><img src=x onerror=alert(1)>", "\"'><svg onload=alert(2)>", "<!--", "&amp;\u2028${x}", "__proto__"]


def nasty_net():
    places = [Place(f"p{text}", 2, text) for text in NASTY]
    arcs = [(f"p{text}", text) for text in NASTY]
    return Net(NASTY[0], places, NASTY, arcs)


def test_users_text_stays_text(page, play):
    play(nasty_net())
    assert page.title() == page.locator("h1").inner_text() == NASTY[0]
    assert page.locator("#transitions .title").all_text_contents() == NASTY
    for button in page.locator(".more").all():
        button.click()
    page.locator("#fire").click()
    assert page.locator("#history button").text_content() == "{" + ", ".join(NASTY) + "}"
    assert page.locator("img").count() == 0 and page.locator("svg:not(#overview)").count() == 1


@pytest.mark.parametrize("name", ["one-spike", "splitting-fails", "growing-steps", "nasty"])
def test_each_run_of_a_witness_can_be_stepped_through_in_the_report(page, tmp_path, name):
    path = CORPUS / f"paper/{name}.apt"
    if name == "nasty":
        path = tmp_path / "nasty.pnml"
        with pytest.warns(unfire.UnfireWarning):
            unfire.write(nasty_net(), path)
    command("classify", path, "-o", tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    page.locator("tbody button").first.click()

    runs = []
    for witness in unfire.classify(path).witnesses:
        at_once = {"double-enabling": 2, "growing-steps": 3}.get(witness.kind)
        run = witness.run + 2 * witness.cycle if witness.kind == "pump" else witness.run
        runs.append((run, witness.marking, at_once and f"{{{at_once}*{witness.action}}}"))
        runs += [(part.run, part.marking, None) for part in witness.mean]
    assert page.locator("#tour option").count() == len(runs) > 0
    for index, (run, reached, last_step) in enumerate(runs):
        page.locator("#tour").select_option(index=index)
        for _ in run:
            page.locator("#next").press("n")
        shown = page.locator("#marking li:visible").evaluate_all(
            "all => all.map(it => [it.dataset.id, it.lastChild.innerText])"
        )
        assert reached is None or {place: int(tokens) for place, tokens in shown} == reached
        page.locator("#next").click()
        expected = [f"{{{action}}}" for action in run] + ([last_step] if last_step else [])
        assert page.locator("#history button").all_text_contents() == expected
