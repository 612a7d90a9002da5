// Edits, each with the keys of a scenario. An edit replaces an earlier one in the same `slot`.

import { withoutPins } from "./jobs.js";
import { change, currentEdits, currentScenario, state } from "./state.js";

export function nameOf(scenario) {
  const [first, ...others] = scenario.edits;
  const label = first?.label ?? "No changes";
  const start = label.length > 44 ? `${label.slice(0, 40)}…` : label;
  return scenario.name || start + (others.length ? ` + ${others.length} more` : "");
}

/** The base is never changed: an edit to it begins a scenario, and a scenario without edits is gone. */
function setEdits(edits) {
  const old = currentScenario();
  if (!edits.length) return old && removeScenario(old);
  const edited = { id: crypto.randomUUID(), ...old, edits };
  const scenarios = old ? state.scenarios.map((each) => (each === old ? edited : each)) : [...state.scenarios, edited];
  change({ scenarios, current: edited.id, isBuying: false });
}

const slotOf = (...parts) => JSON.stringify(parts);
const without = (slot) => currentEdits().filter((edit) => edit.slot !== slot);
const edit = (slot, label, changes) => setEdits([...without(slot), { slot, label, changes }]);

export const editIn = (...slot) => currentEdits().find((each) => each.slot === slotOf(...slot));
export const dropEdit = ({ slot }) => setEdits(without(slot));

export const takeOut = (unit) => edit(slotOf("out", unit), `${unit} out`, { remove_units: [unit] });

export const resize = (unit, volume) =>
  edit(slotOf("volume", unit), `${unit} holds ${volume}`, { set_units: { [unit]: { volume } } });

export const setDuration = (task, duration) =>
  edit(slotOf("duration", task), `${task} takes ${duration}`, { set_tasks: { [task]: { duration } } });

/** A second unit for a task joins the first, as with --pin. */
export function pin(task, unit) {
  const units = [...new Set([...(editIn("pin", task)?.changes.pin[task] ?? []), unit])];
  edit(slotOf("pin", task), `${task} pinned to ${units.join(", ")}`, { pin: { [task]: units } });
}

export function setPipe(from, to, isThere) {
  const opposite = editIn("pipe", from, to);
  if (opposite) return dropEdit(opposite);
  const [words, key] = isThere ? ["Pipe", "add_connections"] : ["No pipe", "remove_connections"];
  edit(slotOf("pipe", from, to), `${words} ${from} → ${to}`, { [key]: { [from]: [to] } });
}

export const setRecipe = (key, value, label) => edit(slotOf("recipe", key), label, { set_recipe: { [key]: value } });

/** A remedy, a hint or an addition. Some were found without the pins, and hold only without them. */
export function accept({ label, changes }, liftsPins) {
  const kept = liftsPins ? withoutPins(currentEdits()) : currentEdits();
  setEdits([...kept, { slot: crypto.randomUUID(), label: label[0].toUpperCase() + label.slice(1), changes }]);
}

export function rename(name) {
  change({ scenarios: state.scenarios.map((each) => (each.id === state.current ? { ...each, name } : each)) });
}

export function duplicate() {
  const copy = { id: crypto.randomUUID(), edits: currentEdits() };
  change({ scenarios: [...state.scenarios, copy], current: copy.id });
}

export function removeScenario({ id }) {
  const scenarios = state.scenarios.filter((each) => each.id !== id);
  change({ scenarios, current: state.current === id ? null : state.current, isBuying: false });
}
