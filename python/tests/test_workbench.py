"""The workbench, from a file: address. UNFIRE_WORKBENCH names one that is built already."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import CASES, CORPUS, ONE_SPIKE, ROOT, assert_accessible, command

# So that a test can read a download without saving it.
KEEPS_BLOBS = """{
  const make = URL.createObjectURL;
  window.blobs = new Map();
  URL.createObjectURL = blob => { const url = make(blob); blobs.set(url, blob); return url; };
}"""
# Its reversed net needs all its states, and they are far too many.
ENDLESS = "pl p1 (2) pl p3 (2) pl c (900000000) tr a p1 -> p2 tr b p2*2 p3 -> p2*2 tr x c p2 -> d p2 tr y d*3 -> e*2"
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    if "UNFIRE_WORKBENCH" in os.environ:
        return Path(os.environ["UNFIRE_WORKBENCH"]).resolve()
    path = tmp_path_factory.mktemp("built") / "workbench.html"
    subprocess.run([sys.executable, ROOT / "workbench/build.py", path], check=True)
    return path


@pytest.fixture
def bench(page, built):
    page.add_init_script(KEEPS_BLOBS)
    page.goto(built.as_uri())
    page.wait_for_selector("body[data-ready]")
    page.evaluate("document.getElementById('timeout').value = ''")
    return page


def settle(page):
    page.wait_for_function("() => document.body.dataset.busy === 'false'")
    return page.locator("#activity #status").inner_text()


def choose(page, path):
    page.set_input_files("#file", path)
    return settle(page)


def paste(page, text):
    page.locator("#pasting").evaluate("it => it.open = true")
    page.fill("#text", text)
    page.click("#read")


def offered(page, link):
    return page.evaluate("id => blobs.get(document.getElementById(id).href)?.text()", link)


def test_an_example_by_mouse(bench, any_screen, tmp_path):
    assert_accessible(bench)
    bench.select_option("#example", "One spike (set)")
    assert settle(bench) == "Done with one-spike.apt."
    assert bench.inner_text("#class") == "set"
    assert "`a` can be undone" in bench.inner_text("#actions")
    assert "bounded: yes" in bench.inner_text("#answers")
    bench.click("#original #next")
    assert bench.inner_text("#original #status").startswith("Fired {2*a}")
    bench.click("#undoing #transitions [data-id=a] .more")
    for button in ("fire", "undo"):
        bench.click(f"#undoing #{button}")
    assert bench.inner_text("#undoing #status").startswith("Undid {a}")
    for link in ("download", "certificate"):
        with bench.expect_download() as download:
            bench.click(f"#{link}")
        download.value.save_as(tmp_path / download.value.suggested_filename)
    certificate, reversed_net = tmp_path / "one-spike.certificate.json", tmp_path / "one-spike-reversed.pnml"
    command("check", ONE_SPIKE, certificate, "--reversed", reversed_net)
    bench.evaluate("for (const it of document.querySelectorAll('details')) it.open = true")
    assert_accessible(bench)


def test_a_pasted_net_by_keyboard(bench, any_screen):
    def tab_to(selector):
        for _ in range(80):
            bench.keyboard.press("Tab")
            if bench.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"Tab does not lead to {selector}")

    tab_to("#pasting summary")
    for key in ("Enter", "Tab"):
        bench.keyboard.press(key)
    bench.keyboard.type("pl p (2) tr a p -> q")
    for key in ("Tab", "Enter"):
        bench.keyboard.press(key)
    assert (settle(bench), bench.inner_text("#class")) == ("Done with pasted.", "mixed")
    tab_to("#semantics")
    bench.keyboard.press("ArrowDown")
    assert (settle(bench), bench.inner_text("#class")) == ("Done with pasted.", "direct")
    tab_to("#download")
    with bench.expect_download() as download:
        bench.keyboard.press("Enter")
    assert download.value.suggested_filename == "pasted-reversed.pnml"
    tab_to("#undoing .more")
    for key in ("Enter", "f", "u"):
        bench.keyboard.press(key)
    assert bench.inner_text("#undoing #status").startswith("Undid {a}")


def test_verdicts_and_downloads_are_the_commands_on_the_corpus_and_the_golden_nets(bench, tmp_path):
    def classified(*arguments):
        return list(
            map(json.loads, command("classify", *arguments, "--format", "jsonl", code=None).stdout.splitlines())
        )

    records, reversed_nets = classified(CORPUS, ROOT / "tests/golden"), 0
    # The walks through an unbounded net take minutes in a command that is not optimised.
    bounded = [record["file"] for record in records if record["class"] != "unbounded"]
    properties = {record["file"]: record.get("properties", {}) for record in classified(*bounded, "--properties")}
    for record in records:
        assert choose(bench, record["file"]).startswith("Done"), record["file"]
        answers = {**record["verdicts"], **properties.get(record["file"], {})}
        shown = bench.locator("#verdicts li, #properties:visible #answers li").all_inner_texts()[: len(answers)]
        assert (bench.inner_text("#class"), shown) == (record["class"], [f"{k}: {v}" for k, v in answers.items()])
        own = command("reverse", record["file"], "--certificate", tmp_path / "own.json", code=None)
        assert bench.is_visible("#download") == (own.returncode == 0), record["file"]
        if own.returncode == 0:
            reversed_nets += 1
            assert offered(bench, "download") == own.stdout, record["file"]
            assert offered(bench, "certificate") == (tmp_path / "own.json").read_text(), record["file"]
    assert len(records) > reversed_nets > 200


def test_each_tool_gets_the_commands_bytes_and_losses_are_told_first(bench):
    net, losses = CORPUS / "classes/ptr-needed-tiny.apt", set()
    choose(bench, net)
    for title, word in bench.eval_on_selector_all("#target option", "all => all.map(it => [it.text, it.value])"):
        bench.select_option("#target", label=title)
        settle(bench)
        options = ["--dialect" if title.startswith("PNML") else "--to", word]
        is_lossy = command("reverse", net, *options, code=None).returncode != 0
        assert offered(bench, "download") == command("reverse", net, *options, "--lossy").stdout, title
        assert bench.inner_text("#losses").startswith("Loss: ") == is_lossy, title
        assert bench.inner_text("#download").endswith("all the same") == is_lossy
        losses.add(is_lossy)
    assert losses == {True, False}


def test_the_question_can_be_changed(bench):
    choose(bench, ONE_SPIKE)
    bench.select_option("#mode", "direct")
    settle(bench)
    assert bench.inner_text("#summary").startswith("None was built") and not bench.is_visible("#download")
    bench.click("#choosing summary")
    bench.check("#irreversible [value=a]")
    bench.select_option("#mode", "auto")
    settle(bench)
    assert offered(bench, "download") == command("reverse", ONE_SPIKE, "--except", "a").stdout
    paste(bench, "<pnml><net id='one'><place id='p'/></net><net id='two'><place id='p'/><place id='q'/></net></pnml>")
    settle(bench)
    bench.select_option("#net", "two")
    settle(bench)
    assert bench.inner_text("#title").startswith("two: 2 places")
    paste(bench, "tr a p -> q")
    settle(bench)
    assert "nothing can fire" in bench.inner_text("#warnings")


def test_a_dropped_file_with_markup_in_its_names_stays_text(bench):
    name = MARKUP.replace("<", "&lt;")
    text = (CASES / "unsound.pnml").read_text().replace("card", name).replace('"x"', f'"{name}x"')
    dropped = bench.evaluate_handle(
        "([text, name]) => { const it = new DataTransfer(); it.items.add(new File([text], name)); return it }",
        [text, f"{MARKUP}.pnml"],
    )
    bench.dispatch_event("h1", "drop", {"dataTransfer": dropped})
    assert settle(bench) == f"Done with {MARKUP}.pnml."
    assert MARKUP in bench.inner_text("#actions") and MARKUP in bench.locator("#evidence").text_content()
    assert bench.locator("img").count() == 0


def test_after_a_fault_a_limit_a_cancel_and_a_trap_it_takes_the_next_file(bench):
    def takes_the_next():
        assert choose(bench, ONE_SPIKE).startswith("Done") and not bench.is_visible("#fault")

    paste(bench, "pl p (1)\ntr a p -> q*x")
    assert settle(bench) == "Stopped while reading."
    assert "pasted:2:" in bench.inner_text("#fault") and "tr a p -> q*x" in bench.inner_text("#fault")
    takes_the_next()

    paste(bench, ENDLESS)
    bench.locator("#activity #status", has_text="ing: ").wait_for()
    bench.click("#cancel")
    assert settle(bench).startswith("Cancelled while") and bench.is_visible("#again")
    bench.fill("#timeout", "0.5")
    bench.click("#again")
    settle(bench)
    assert "time limit" in bench.inner_text("main")
    bench.fill("#timeout", "")
    takes_the_next()

    # No net is known to trap the module, so its clock is made to fail.
    bench.workers[-1].evaluate("performance.now = () => { throw new RangeError('the stack is full') }; 0")
    assert choose(bench, ONE_SPIKE) == "Stopped while reading."
    assert "broke off: RangeError" in bench.inner_text("#fault")
    takes_the_next()
