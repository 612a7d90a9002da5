// What can be done with one unit.

import { h, select } from "../dom.js";
import { litres, pipesFrom, tasks, units, withUnit } from "../draft.js";
import { dropEdit, editIn, pin, resize, setPipe, takeOut } from "../edits.js";
import { closing, openDialog } from "./dialog.js";

export function openUnit(id) {
  const unit = units().find((each) => each.id === id);
  if (!unit) return;
  const about = [unit.class?.replaceAll("_", " "), unit.lining, `floor ${unit.floor ?? 0}`].filter(Boolean).join(" · ");
  const out = editIn("out", id);
  if (unit.isOut) {
    const putBack = h("button.primary", { onclick: closing(() => dropEdit(out)), disabled: !out }, "Put it back");
    return openDialog(id, about, h("div.line", {}, h("span", {}, "It is out in this scenario."), putBack));
  }
  const volume = h("input", { "aria-label": "Working volume", value: litres(unit.volume), required: true });
  const pinned = select(
    "Task to pin",
    tasks()
      .filter((task) => task.operation !== "transfer")
      .map(({ id }) => [id, id]),
  );
  openDialog(
    id,
    about,
    form("Down, or needed elsewhere", null, "Take it out", () => takeOut(id)),
    form("Working volume", volume, "Resize", () => resize(id, withUnit(volume.value.trim(), volume.defaultValue, "L"))),
    form("Must run the task", pinned, "Pin", () => pin(pinned.value, id)),
    pipes(unit),
  );
}

function form(label, control, verb, act) {
  return h("form.line", { onsubmit: closing(act) }, h("span", {}, label), control, h("button", {}, verb));
}

function pipes(unit) {
  const ends = pipesFrom(unit);
  if (!ends) return h("p.line", {}, "The plant lists no pipes, so every unit reaches every other.");
  const others = units().filter(({ id, isOut }) => !isOut && id !== unit.id && !ends.includes(id));
  const target = select(
    "Pipe to",
    others.map(({ id }) => [id, id]),
  );
  const chip = (end) =>
    h(
      "li.chip",
      {},
      end,
      h(
        "button.close",
        { "aria-label": `Remove the pipe to ${end}`, onclick: closing(() => setPipe(unit.id, end, false)) },
        "×",
      ),
    );
  return [
    others.length > 0 && form("A new pipe to", target, "Add pipe", () => setPipe(unit.id, target.value, true)),
    h("div.line", {}, h("span", {}, "It sends to"), h("ul", {}, ends.length ? ends.map(chip) : h("li", {}, "no unit"))),
  ];
}
