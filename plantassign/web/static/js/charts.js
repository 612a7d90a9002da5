// Draws the report's charts into their figures, once the numbers are on the screen.

import { openUnit } from "./views/unit.js";

const OPTIONS = {
  mode: "vega-lite",
  renderer: "svg",
  actions: false,
  defaultStyle: false,
  tooltip: { disableDefaultStyle: true },
};

const library = new Promise((onload) => {
  document.head.append(Object.assign(document.createElement("script"), { src: "vega.js", onload }));
});

let isDrawing = false;
const undrawn = () => [...document.querySelectorAll("figure")].find((figure) => figure.chart !== figure.drawn);

export async function drawCharts() {
  for (const figure of document.querySelectorAll("figure")) {
    if (!figure.chart.spec && figure.chart !== figure.drawn) show(figure, figure.chart, drawing(figure.chart.drawing));
    figure.toggleAttribute("data-drawn", figure.chart === figure.drawn);
  }
  if (isDrawing) return;
  isDrawing = true;
  try {
    await library;
    while (undrawn()) {
      await new Promise((resume) => requestAnimationFrame(() => setTimeout(resume)));
      if (undrawn()) await plot(undrawn());
    }
  } finally {
    isDrawing = false;
  }
}

/** Off the page, so that nothing jumps while the old chart gives way. */
async function plot(figure) {
  const [chart, holder] = [figure.chart, document.createElement("div")];
  const plotted = await window.vegaEmbed(holder, structuredClone(chart.spec), OPTIONS);
  if (figure.chart !== chart) return plotted.finalize();
  figure.plotted?.finalize();
  figure.plotted = plotted;
  show(figure, chart, holder);
}

function show(figure, chart, content) {
  const svg = content.matches("svg") ? content : content.querySelector("svg");
  svg.style.width = `${svg.getAttribute("width") / 13}rem`; // so that it grows with the text
  figure.replaceChildren(content);
  figure.drawn = chart;
  figure.toggleAttribute("data-drawn", true);
}

/** The report's own SVG, in which all text is escaped. Its units become buttons. */
function drawing(text) {
  const svg = new DOMParser().parseFromString(text, "text/html").querySelector("svg");
  svg.setAttribute("role", "group");
  for (const box of svg.querySelectorAll("[data-units]")) {
    const [unit] = JSON.parse(box.dataset.units);
    Object.assign(box, { tabIndex: 0, role: "button", ariaLabel: `Change ${unit}`, onclick: () => openUnit(unit) });
    box.onkeydown = (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      openUnit(unit);
    };
  }
  return svg;
}
