// Starts the page. Whenever the state changes, the screen is drawn again and the solver looks for work.

import { drawCharts } from "./charts.js";
import { patch } from "./dom.js";
import { addFiles, takeIn } from "./files.js";
import { start } from "./server.js";
import { solve } from "./solver.js";
import { isNewTab, notify, onChange, redo, undo } from "./state.js";
import { frame } from "./views/frame.js";

onChange(() => {
  patch(document.getElementById("app"), frame());
  drawCharts();
  solve();
});

const picker = document.getElementById("picker");
picker.onchange = () => {
  addFiles([...picker.files]);
  picker.value = ""; // so that the same file can be chosen again once it is corrected
};

const showDropping = (isOver) => document.body.classList.toggle("dropping", isOver);
document.ondragleave = (event) => event.relatedTarget || showDropping(false);
document.ondragover = (event) => {
  event.preventDefault();
  showDropping(event.dataTransfer.types.includes("Files"));
};
document.ondrop = (event) => {
  event.preventDefault();
  showDropping(false);
  if (event.dataTransfer.files.length) addFiles([...event.dataTransfer.files]);
};

document.onkeydown = (event) => {
  const key = event.key?.toLowerCase();
  const isTyping =
    event.target.matches("input:not([type=checkbox])") && event.target.value !== event.target.defaultValue;
  if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || isTyping) return;
  if (document.querySelector("dialog[open]")) return;
  event.preventDefault();
  (key === "y" || event.shiftKey ? redo : undo)();
};

if (isNewTab && start.given?.length) await takeIn(start.given, true);
notify(...(start.faults ?? []));
