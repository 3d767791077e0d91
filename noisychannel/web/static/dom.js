// Building the page. Text enters as text nodes only, so markup in it stays text.

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const button = (text, onclick) => element("button", { onclick }, text);
export const note = (text) => element("p", { className: "note" }, text);

/** The elements of a view that have a data-part, by that name. */
export function partsOf(view) {
  const parts = [...view.querySelectorAll("[data-part]")];
  return Object.fromEntries(parts.map((part) => [part.dataset.part, part]));
}

/** Shows one of the server's pictures. It grows with the text, and shrinks a little to fit. */
export function draw(svg, figure = element("figure")) {
  const picture = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  const rems = picture.getAttribute("width") / 16;
  figure.replaceChildren(picture);
  Object.assign(picture.style, { width: `${rems}rem`, minWidth: `${0.7 * rems}rem` });
  return figure;
}

/** The first `textColumns` are set left, and the others right. */
export function table(headings, rows, textColumns = 1) {
  const cell = (tag) => (content, k) =>
    element(tag, { className: k < textColumns ? "" : "number" }, content);
  const row = (tag) => (cells) => element("tr", {}, ...cells.map(cell(tag)));
  const head = element("thead", {}, row("th")(headings));
  return element("table", {}, head, element("tbody", {}, ...rows.map(row("td"))));
}

/** JSON has no infinity: `null` is the log of zero. */
export function number(value, decimals = 2) {
  if (value === null) return "−∞";
  return Number(value.toFixed(decimals)).toFixed(decimals).replace("-", "−"); // never −0.00
}

/** A button for each example, which is passed to `choose`. The first is chosen at once. */
export function offer(container, examples, choose) {
  const entries = Object.entries(examples);
  container.append(...entries.map(([name, example]) => button(name, () => choose(example))));
  if (entries.length) choose(entries[0][1]);
}
