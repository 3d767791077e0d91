import { draw, element, note, offer } from "../dom.js";
import { live } from "../server.js";

const EXAMPLES = { en: ["not", "house", "potatoes"], fr: ["pas", "temps", "avocat"] };

// For each picture of a word: the rest of its heading, and what it shows.
const CARDS = {
  source: ["as a source, p(e|f)", "What it is likely to become."],
  target: ["as a target, t(f|e)", "What it generates in the channel."],
  fertility: ["and its fertility, n(φ|e)", "How many source words it generates."],
};

export function start(parts, model) {
  const { pictures, curve, ...facts } = model;
  parts.training.hidden = !curve.length;
  if (curve.length) draw(pictures.curve, parts.curve);
  if (model.channel === "phrase") parts.prompt.textContent = "A phrase in either language";
  for (const [name, value] of Object.entries(facts)) {
    const term = element("dt", {}, name.replaceAll("_", " "));
    parts.summary.append(term, element("dd", {}, shown(value)));
  }

  const fields = () => (parts.word.value.trim() ? { word: parts.word.value } : null);
  const lookUp = live(parts.entry, "word", fields, ({ word, pictures }) => {
    const cards = Object.entries(pictures).map(([name, svg]) => card(word, svg, ...CARDS[name]));
    if (!cards.length) cards.push(note(`The model does not know “${word}”.`));
    parts.entry.replaceChildren(...cards);
  });

  parts.word.oninput = lookUp;
  const words = [model.target_lang, model.source_lang].flatMap((code) => EXAMPLES[code] ?? []);
  offer(parts.examples, Object.fromEntries(words.map((word) => [word, word])), (word) => {
    parts.word.value = word;
    lookUp();
  });
}

function card(word, svg, heading, about) {
  const title = element("h2", {}, `“${word}” ${heading}`);
  return element("div", { className: "card" }, title, draw(svg), note(about));
}

function shown(value) {
  if (Number.isInteger(value)) return value.toLocaleString("en");
  if (typeof value === "number") return String(Number(value.toPrecision(3)));
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (value === null || typeof value === "string") return value ?? "none";
  return Object.entries(value).map(([name, item]) => `${name}\xa0${shown(item)}`).join(", ");
}
