"""Quick edits, two tabs, bad files and odd text."""

import os
import time

import psutil
import pytest
import yaml
from playwright.sync_api import expect

import plantassign
from tests.support.command import ROOT, files, run
from tests.support.page import serving

PILOT = [ROOT / "recipes/intermediate.yaml", ROOT / "plants/pilot-hall.yaml"]
# Faster than anyone types. Returns each throughput that was ever shown as current, by the duration beside it.
QUICK_EDITS = """async () => {
  const seen = {}, field = document.querySelector("[aria-label='Duration of dry']");
  const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));
  new MutationObserver(() => {
    const figure = document.querySelector(".answer[aria-busy=false] [data-key=throughput_kg_per_h]");
    if (figure) seen[field.defaultValue] ??= +figure.dataset.value;
  }).observe(document.body, {subtree: true, attributes: true});
  for (let hours = 41; hours <= 60; hours++) {
    field.value = hours;
    field.dispatchEvent(new KeyboardEvent("keydown", {key: "Enter"}));
    await pause(hours % 5 ? 10 : 150);
  }
  for (let wait = 0; wait < 400 && !seen["60 h"]; wait++) await pause(50);
  return seen;
}"""


def throughput(dry_h):
    study = plantassign.what_if(*PILOT, [{"name": "x", "set_tasks": {"dry": {"duration": dry_h}}}])
    return pytest.approx(study.scenarios[0].throughput_kg_per_h)


def test_twenty_quick_edits_end_at_the_last_and_leave_another_tab_alone(open_tab, server):
    first, second = open_tab(), open_tab()
    first.example("Intermediate")
    second.example("Intermediate")
    second.enter("Duration of dry", "40")
    expect(second.page.get_by_label("Duration of dry")).to_be_focused()
    seen = first.page.evaluate(QUICK_EDITS)
    assert "60 h" in seen and all(shown == throughput(typed) for typed, shown in seen.items())
    assert first.figures()["throughput_kg_per_h"] == throughput(60)
    second.page.reload()
    assert second.figures()["throughput_kg_per_h"] == throughput(40)
    first.click("Undo")
    assert first.figures()["throughput_kg_per_h"] == throughput(59)
    assert len(server.children()) <= 2  # the workers that are kept ready


def test_bad_files_and_values_give_messages_and_the_page_goes_on(tab, tmp_path):
    bad = {
        "broken.xlsx": b"PK not a workbook",
        "syntax.yaml": b"tasks: [",
        "huge.csv": b"x" * (10 * 2**20 + 1),
    }
    for name, content in bad.items():
        (tmp_path / name).write_bytes(content)
    tab.drop(*(tmp_path / name for name in bad))
    for name in bad:
        expect(tab.page.locator(".notices p", has_text=name)).to_have_count(1)
    tab.drop(*PILOT)
    base = tab.figures()
    tab.enter("Duration of dry", "soon")
    expect(tab.page.locator(".fault")).to_contain_text("'soon'")
    tab.click("Undo the last change")
    assert tab.figures() == base


def test_text_stays_text(tab, tmp_path):
    odd = "<img src=x onerror=alert(1)>'\"</svg>"
    recipe, plant = (yaml.safe_load(path.read_text(encoding="utf-8")) for path in PILOT)
    recipe["name"] = recipe["tasks"][0]["id"] = plant["units"][0]["id"] = odd
    del plant["connections"]
    plantassign.convert(plant, tmp_path / "plant.csv")
    (tmp_path / "recipe.yaml").write_text(yaml.safe_dump(recipe))
    tab.drop(tmp_path / "recipe.yaml", tmp_path / "plant.csv")
    expect(tab.page.locator(".sheet")).to_contain_text(odd)
    tab.click("See the answer")
    tab.settle()
    tab.page.locator("[data-units]").first.click()
    assert tab.text("dialog h2") == odd
    tab.enter("Working volume", "500")
    tab.settle()
    assert odd in tab.text("h1") and odd in tab.text(".chip")
    assert tab.page.locator("img").count() == 1  # the logo


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["terminate", "kill"])
def test_no_process_outlasts_the_server(ending, tmp_path):
    with serving(env=os.environ | {"TMPDIR": str(tmp_path)}) as server:
        roles = {
            role: server.upload(f"{role}.yaml", (ROOT / path).read_bytes())["id"]
            for role, path in zip(("recipe", "plant"), files("campus"), strict=True)
        }
        while not server.poll({"kind": "assign", "roles": roles}).get("progress", True):
            pass
        children = server.children()
        getattr(server.process, ending)()
        server.process.wait()
    left = psutil.wait_procs(children, timeout=5)[1]
    assert children and all(child.status() == psutil.STATUS_ZOMBIE for child in left)
    assert ending == "kill" or os.name == "nt" or not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_worker_that_has_died_is_replaced(tab, server):
    tab.example("Intermediate")
    for child in server.children():
        child.kill()
    time.sleep(0.5)
    tab.enter("Duration of dry", "33")
    assert tab.figures()["throughput_kg_per_h"] == throughput(33)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["a.yaml"], "both a recipe and a plant"), (["--port", "70000"], "from 0 to 65535")],
)
def test_bad_arguments_are_named(capsys, arguments, message):
    ran = run(capsys, "serve", *arguments)
    assert ran.code == 2 and message in ran.err
