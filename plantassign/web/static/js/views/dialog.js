// The page's one dialog. The browser keeps the focus inside it, and closes it on Escape.

import { h } from "../dom.js";

const dialog = document.getElementById("dialog");
dialog.onmousedown = (event) => event.target === dialog && dialog.close(); // on the backdrop

export function openDialog(title, about, ...content) {
  const close = h("button.close", { "aria-label": "Close", onclick: () => dialog.close() }, "×");
  dialog.replaceChildren(h("div", {}, h("h2", { id: "dialog-title" }, title), h("p", {}, about), content, close));
  dialog.showModal();
}

/** A handler that closes the dialog, and then acts. */
export const closing = (act) => (event) => {
  event.preventDefault();
  dialog.close();
  act(event);
};
