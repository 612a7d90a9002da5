// The side panel, with all that can be changed.

import { field, h, select } from "../dom.js";
import { hours, litres, recipe, tasks, units, withUnit } from "../draft.js";
import { dropEdit, editIn, setDuration, setRecipe } from "../edits.js";
import { reading } from "../solver.js";
import { passing, refresh } from "../state.js";
import { openUnit } from "./unit.js";

const STAGGERED = [1, 2, 3, 4, 6, 8, 12, 24];
const MANY = 40; // units and tasks, past which they can be searched

export function editor(answer) {
  const used = new Set(answer?.view?.blocks.flatMap((block) => block.row.units));
  const isLong = units().length + tasks().length > MANY;
  const isSought = ({ id }) => !isLong || id.toLowerCase().includes(passing.sought.toLowerCase());
  return h(
    "aside.editor",
    { "aria-label": "What if" },
    h("h2.eyebrow", {}, "Settings"),
    settings(),
    isLong && search(),
    h("h2.eyebrow", {}, "Units", h("small", {}, h("i.dot.used"), "in use")),
    h(
      "ul.units",
      {},
      units()
        .filter(isSought)
        .map((unit) => unitRow(unit, used.has(unit.id))),
    ),
    h("h2.eyebrow", {}, "Durations"),
    h("ul.tasks", {}, tasks().filter(isSought).map(taskRow)),
  );
}

function search() {
  const oninput = ({ target }) => {
    passing.sought = target.value;
    refresh();
  };
  const label = "Find a unit or a task";
  return h("input.search", { type: "search", "aria-label": label, placeholder: label, value: passing.sought, oninput });
}

/** Going back to what the file says is no edit. */
function set(key, value, label) {
  const earlier = editIn("recipe", key);
  if (earlier && value === reading().recipe[key]) dropEdit(earlier);
  else setRecipe(key, value, label);
}

function settings() {
  const { reuse, max_staggered: most } = recipe();
  const counts = [...new Set([...STAGGERED, +most, reading().recipe.max_staggered])].sort((a, b) => a - b);
  const choices = counts.map((count) => [String(count), count === 1 ? "off" : `up to ${count}`]);
  const stagger = (count) =>
    set("max_staggered", +count, count === "1" ? "No staggering" : `Staggering up to ${count}`);
  const onchange = ({ target }) => set("reuse", target.checked, target.checked ? "Reuse on" : "Reuse off");
  return h(
    "div.settings",
    {},
    h(
      "label",
      { title: "A batch may come back to a unit" },
      "Reuse of units",
      h("input.switch", { type: "checkbox", role: "switch", checked: String(reuse) === "true", onchange }),
    ),
    h(
      "label",
      { title: "Units take whole batches in turn" },
      "Staggering",
      select("Staggering", choices, String(most), stagger),
    ),
  );
}

function unitRow(unit, isUsed) {
  return h(
    "li",
    { "data-id": unit.id },
    h(
      "button",
      { class: unit.isOut ? "out" : unit.isEdited && "edited", onclick: () => openUnit(unit.id) },
      h("i.dot", { class: isUsed && "used", title: isUsed && "In use" }),
      h("b", {}, unit.id),
      h("small", {}, unit.class?.replaceAll("_", " ")),
      h("span", {}, unit.isOut ? "out" : litres(unit.volume)),
    ),
  );
}

function taskRow(task) {
  const own = Object.keys(task.duration_in ?? {});
  const shown = hours(task.duration);
  const input = field(`Duration of ${task.id}`, shown, (typed) => setDuration(task.id, withUnit(typed, shown, "h")));
  return h(
    "li",
    { "data-id": task.id, class: task.isEdited && "edited" },
    h("label", {}, h("span", {}, task.id), input),
    own.length > 0 && h("small", {}, `Keeps its own time in ${own.join(", ")}`),
  );
}
