"""The workbench in Chromium, beside the command."""

import json
import statistics
from typing import Any

from .setup import Setup, header, row, run

SECONDS = 2
# The page's own engine is asked, so that the time is that of the work and not of drawing its result. The further jobs
# look for traps.
DRIVE = """
import base64, json, pathlib, shutil, sys
from playwright.sync_api import sync_playwright
ASK = '''async ([job, name, packed, timeout]) => {
  const file = Uint8Array.from(atob(packed), it => it.charCodeAt(0));
  const start = performance.now(), all = job === "all";
  const options = { timeout, max_memory: MOST_MEMORY, counts: all ? "cheap" : "never", properties: all, actions: all };
  const answer = await workbench.engine.ask({ job: all ? "classify" : job, name, options }, file)
    .catch(error => ({ trap: error.message }));
  return { class: answer.result?.class, trap: answer.trap, seconds: (performance.now() - start) / 1000 };
}'''
with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    for _ in range(5):
        page = browser.new_page()
        page.goto(pathlib.Path(sys.argv[1]).resolve().as_uri())
        print(json.dumps({"ready": float(page.get_attribute("body[data-ready]", "data-ready")) / 1000}))
    for model in map(pathlib.Path, sys.argv[3:]):
        packed = base64.b64encode(model.read_bytes()).decode()
        for job, share in (("classify", 1), ("open", 0.5), ("reverse", 0.5), ("all", 0.5)):
            answer = page.evaluate(ASK, [job, model.name, packed, share * float(sys.argv[2])])
            print(json.dumps({"model": str(model), "job": job, **answer}), flush=True)
"""


def beside_command(setup: Setup) -> None:
    page, models = setup.path("workbench"), sorted((setup.path("external") / "mcc").glob("*.pnml"))
    driven = run(setup.path("playwright"), "-c", DRIVE, page, str(SECONDS), *models)
    setup.expect(driven.code == 0, driven.err[-500:])
    answers: list[dict[str, Any]] = [json.loads(line) for line in driven.out.splitlines()]
    traps = [f"{it['model']} ({it['job']}): {it['trap']}" for it in answers if it.get("trap")]
    setup.expect(not traps, "\n".join(traps))
    times = []
    for answer in (it for it in answers if it.get("job") == "classify"):
        limits = ("--jobs", "1", "--timeout", str(SECONDS), "--max-memory", "1G", "--counts", "never")
        ours = setup.unfire("classify", answer["model"], "--format", "jsonl", *limits)
        classes = {ours.record()["class"], answer.get("class") or "undecided"}
        setup.expect(len(classes - {"undecided"}) <= 1, f"{answer['model']}: {classes}")
        if "undecided" not in classes:
            times.append((answer["seconds"] / ours.wall, ours.wall))
    ready = statistics.median(it["ready"] for it in answers if "ready" in it)
    longer = [ratio for ratio, seconds in times if seconds >= 0.05]
    header("Size", "Ready after", "Models", "Traps", "Classified by both", "To the command", "Where that takes 0.05 s")
    row(
        f"{page.stat().st_size / 1e6:.1f} MB",
        f"{ready:.2f} s",
        len(models),
        len(traps),
        len(times),
        f"{statistics.median(ratio for ratio, _ in times):.2f}",
        f"{statistics.median(longer):.2f} ({len(longer)} models)" if longer else "-",
    )
