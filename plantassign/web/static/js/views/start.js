// The first screen: drop in files, or choose an example.

import { h } from "../dom.js";
import { chooseFiles, takeIn } from "../files.js";
import { start } from "../server.js";

export function startScreen() {
  return h(
    "main.start",
    {},
    h("h1", {}, "Which vessels, what batch, how much?"),
    h("p.lead", {}, "Bring a recipe and a plant. Get the best design with its proof, and then ask what if."),
    h(
      "div.drop",
      {},
      h("h2", {}, "Drop your files here"),
      h("p", {}, "A recipe and a plant, or a portfolio with the files that it names."),
      h("button.primary", { onclick: chooseFiles }, "Choose files"),
      h(
        "small",
        {},
        "Excel, OpenDocument, CSV, YAML, JSON or BatchML. They stay on this computer, and are never changed.",
      ),
    ),
    h("h2.eyebrow", {}, "Or start from an example, with invented figures"),
    h("div.examples", {}, (start.examples ?? []).map(example)),
  );
}

function example({ title, about, files }) {
  return h("button.card", { onclick: () => takeIn(files, true) }, h("b", {}, title), h("span", {}, about));
}
