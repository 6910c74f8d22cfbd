"""What helps a newcomer in the page and the report."""

import pytest
from support import CASES, CORPUS, ONE_SPIKE, SCREENS, assert_accessible, command

import unfire

SIZE = 40


def show(page, tmp_path, *arguments, code=0):
    command(*arguments, "-o", tmp_path / "page.html", code=code)
    page.goto((tmp_path / "page.html").as_uri())


@pytest.fixture
def long_line(page, tmp_path):
    """Its one token lies in the middle."""
    places = {f"p{number}": int(number == SIZE // 2) for number in range(SIZE + 1)}
    transitions = [unfire.Transition(f"t{number}", name=f"job {number}") for number in range(SIZE)]
    arcs = [arc for n in range(SIZE) for arc in ((f"p{n}", f"t{n}"), (f"t{n}", f"p{n + 1}"))]
    unfire.write(unfire.Net("line", places, transitions, arcs), tmp_path / "line.pnml")
    return lambda: show(page, tmp_path, "reverse", tmp_path / "line.pnml")


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def width_in_view(page):
    return float(page.locator("#picture svg").get_attribute("viewBox").split()[2])


def test_the_heading_says_what_the_net_is_and_no_more_than_is_known(page, tmp_path):
    show(page, tmp_path, "reverse", ONE_SPIKE)
    assert page.locator("h1").inner_text() == "Set reverse of one-spike, verified"
    assert all(words in page.locator("#about").inner_text() for words in ("occurs twice", "A guard is", "A mutex is"))
    command("reverse", ONE_SPIKE, "-o", tmp_path / "reversed.pnml")
    show(page, tmp_path, "convert", tmp_path / "reversed.pnml")
    assert page.locator("h1").inner_text() == "Set reverse of one-spike, as its file says"
    show(page, tmp_path, "convert", ONE_SPIKE)
    assert (page.locator("h1").inner_text(), page.locator("#about").count()) == ("one-spike", 0)
    assert not page.locator("#overview").is_visible()


def test_a_large_net_opens_readable_where_something_is_enabled(page, long_line, any_screen):
    long_line()
    frame, (x, y) = page.locator("#picture").bounding_box(), centre(page.locator("#picture g.enabled > rect"))
    assert 0 < x - frame["x"] < frame["width"] and 0 < y - frame["y"] < frame["height"]
    assert page.locator("#picture text").first.bounding_box()["height"] >= 9
    assert page.locator("#overview").is_visible()
    legend = page.locator("#legend svg").first.bounding_box()
    page.locator("#fit").click()
    assert page.locator("#legend svg").first.bounding_box() == legend and legend["height"] >= 12
    assert not page.locator("#overview").is_visible()
    assert_accessible(page)
    is_white = page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(255, 255, 255)"
    assert is_white == (any_screen == "light")


def test_the_search_and_the_overview_move_the_view(page, long_line):
    long_line()
    page.locator("#fit").click()
    page.locator("#transitions .more").first.click()
    page.locator("#fire").click()
    # `b` is also the key that goes back.
    page.locator("#search").press_sequentially("job 3")
    assert page.locator("#status").inner_text().startswith("Found job 3,")
    assert page.locator("#history li").count() == 1
    assert centre(page.locator("#picture g.found > rect")) == pytest.approx(centre(page.locator("#picture")), abs=3)
    page.keyboard.press("Enter")
    assert page.locator("#status").inner_text().startswith("Found job 30,")
    page.locator("#overview").click()
    assert centre(page.locator("#overview rect")) == pytest.approx(centre(page.locator("#overview")), abs=3)
    page.locator("#search").fill("nothing")
    assert (page.locator("#status").inner_text(), page.locator("g.found").count()) == ("No node has that name.", 0)


def test_two_fingers_zoom_and_one_drags(page, long_line):
    page.set_viewport_size(SCREENS["phone"])
    long_line()
    screen, (x, y) = page.context.new_cdp_session(page), centre(page.locator("#picture"))

    def touch(*moves):
        for kind, offsets in zip(("touchStart", "touchMove", "touchEnd"), (*moves, []), strict=True):
            points = [{"x": x + offset, "y": y, "id": number} for number, offset in enumerate(offsets)]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    width = width_in_view(page)
    touch([-30, 30], [-60, 60])
    assert width_in_view(page) == pytest.approx(width / 2)
    before = centre(page.locator("#picture g.enabled > rect"))[0]
    touch([-100], [-20])
    assert centre(page.locator("#picture g.enabled > rect"))[0] == pytest.approx(before + 80, abs=1)


def test_the_report_gives_reasons_explains_classes_and_keeps_its_files_in_view(page, tmp_path, any_screen):
    folder = tmp_path / "a-rather-long-folder" / "and-another-one-below-it"
    folder.mkdir(parents=True)
    (folder / "broken.net").write_text("pl p (1)\ntr a p -> q*x\n")
    show(page, tmp_path, "classify", folder, CORPUS / "classes", CASES / "unsound.pnml", "--properties", code=2)
    row = page.locator("tbody[data-class=error] tr").first
    assert "line 2:" in row.inner_text() and "unknown" not in row.inner_text()
    assert "may need several reverses" in page.locator("#chart [data-class=split]").inner_text()
    page.get_by_role("button", name="set-1.apt").click()
    assert_accessible(page)
    page.locator("#chart [data-class=error]").click()
    assert page.locator("tbody:visible").count() == 1
    before = row.locator("td").first.bounding_box()["x"]
    assert page.locator(".scroll").evaluate("it => { it.scrollLeft = 9999; return it.scrollLeft }") > 0
    assert row.locator("td").first.bounding_box()["x"] == pytest.approx(before, abs=1)
