// A search that is taking a while: its best so far, and the way to stop it.

import { h } from "../dom.js";
import { searchOf, stop } from "../solver.js";

function soFar(progress) {
  if (!progress) return "Searching…";
  if ("done" in progress) return `${progress.done}${progress.total ? ` of ${progress.total}` : ""} tried`;
  const { throughput_kg_per_h: rate, finish_h: finish, lateness_h: late } = progress.shown;
  if (rate) return `Best so far: ${rate} kg/h with ${progress.units} units`;
  if (finish) return `Best so far: finished after ${finish} h${progress.lateness_h ? `, ${late} h late in all` : ""}`;
  return "Searching: nothing found yet";
}

/** `name` is for a search other than that of the answer on the screen. */
export function progress(job, name) {
  const search = searchOf(job);
  if (!search) return null;
  const seconds = Math.floor(search.progress?.seconds ?? 0);
  return h(
    "div.progress",
    {},
    h("span.spinner"),
    name && h("span", {}, `${name} is still being solved.`),
    h("b", {}, soFar(search.progress)),
    h("small", {}, seconds > 0 && `${seconds} s`),
    h(
      "button",
      { onclick: stop, disabled: Boolean(search.isStopping) },
      search.isStopping ? "Stopping…" : "Stop and keep the best",
    ),
  );
}
