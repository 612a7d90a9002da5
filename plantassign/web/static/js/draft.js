// What the editor shows: the files' units, tasks and settings, with the edits as typed, before any answer has come.

import { reading } from "./solver.js";
import { currentEdits } from "./state.js";

const changes = (key) => currentEdits().map((edit) => edit.changes[key] ?? {});
const listed = (key) => currentEdits().flatMap((edit) => edit.changes[key] ?? []);
const under = (key, id) => changes(key).flatMap((entries) => (Object.hasOwn(entries, id) ? [entries[id]] : []));

function edited(row, key) {
  const fields = under(key, row.id);
  return Object.assign({ isEdited: fields.length > 0 }, row, ...fields);
}

/** All but the attachments. */
export function units() {
  const known = [...reading().plant.units];
  for (const unit of listed("add_units"))
    known.push({ ...known.find((each) => each.id === unit.like), ...unit, isEdited: true });
  const out = new Set(listed("remove_units"));
  return known
    .filter((unit) => !unit.attached_to)
    .map((unit) => ({ ...edited(unit, "set_units"), isOut: out.has(unit.id) }));
}

export const tasks = () => reading().recipe.tasks.map((task) => edited(task, "set_tasks"));
export const recipe = () => Object.assign({}, reading().recipe, ...changes("set_recipe"));

/** The units that it sends to, or null if every unit reaches every other. */
export function pipesFrom(unit) {
  const stated = reading().plant.connections;
  if (!stated) return null;
  const source = unit.like ?? unit.id;
  const ends = [...(Object.hasOwn(stated, source) ? stated[source] : []), ...under("add_connections", unit.id).flat()];
  const gone = [...under("remove_connections", unit.id).flat(), ...listed("remove_units")];
  return [...new Set(ends)].filter((end) => !gone.includes(end));
}

// A number is in the base unit, m³ or h. Text is as it was typed, with its unit.
const short = (number) => String(Number(number.toPrecision(6)));
export const litres = (volume) => (Number.isFinite(+volume) ? `${short(volume * 1000)} L` : volume);
export function hours(time) {
  if (!Number.isFinite(+time)) return time;
  const [inHours, inMinutes] = [short(+time), short(time * 60)];
  return inHours.length > inMinutes.length + 2 ? `${inMinutes} min` : `${inHours} h`;
}

/** A bare number is in the unit that its field showed. */
export function withUnit(typed, shown, otherwise) {
  const unit = /^[\d.,]+ ?([^\d\s:]+)$/.exec(shown)?.[1] ?? otherwise;
  return /^[-+]?[\d\s.,]+(e[-+]?\d+)?$/i.test(typed) ? `${typed} ${unit}` : typed;
}
