import { button, draw, number, offer } from "../dom.js";
import { live } from "../server.js";

// In alphabetical order, so as to give nothing away.
const EXAMPLES = {
  en: {
    "Easy": "dog garden in is sleeping the the .",
    "A question": "a cup like of tea would you ?",
    "Who eats whom?": "cat eats mouse the the .",
    "Hard": "a bought brother car my new red yesterday .",
  },
};

export function start(parts, model) {
  let tokens = [];
  let placed = []; // positions in `tokens`, in the player's order
  let best;

  const isComplete = () => placed.length === tokens.length;
  const order = () => (isComplete() ? { text: placed.map((k) => tokens[k]).join(" ") } : null);
  const words = () => (parts.text.value.trim() ? { text: parts.text.value } : null);

  const score = live(parts.yours, "surprisal", order, (given) => {
    show(given, parts.yourScore, parts.yourWords);
    parts.verdict.textContent = verdict(given, best);
  });
  const deal = live(parts.result, "bag", words, (answer) => {
    best = answer;
    tokens = best.tokens.toSorted(new Intl.Collator().compare);
    show(best, parts.bestScore, parts.bestWords);
    reset();
  });

  function reset() {
    placed = [];
    parts.best.hidden = true;
    layOut();
  }

  function layOut() {
    const tile = (k) => button(tokens[k], (event) => move(k, event.target));
    parts.pool.replaceChildren(...[...tokens.keys()].filter((k) => !placed.includes(k)).map(tile));
    parts.placed.replaceChildren(...placed.map(tile));
    parts.verdict.textContent = "";
    score();
  }

  /** The focus stays where the tile was, so that the keyboard can go on from there. */
  function move(k, tile) {
    const row = tile.parentElement;
    const place = [...row.children].indexOf(tile);
    placed = placed.includes(k) ? placed.filter((other) => other !== k) : [...placed, k];
    layOut();
    (row.children[place] ?? row.lastChild ?? parts.pool.firstChild ?? parts.reveal).focus();
  }

  parts.text.oninput = deal;
  parts.reset.onclick = reset;
  parts.reveal.onclick = () => (parts.best.hidden = false);
  offer(parts.examples, EXAMPLES[model.target_lang] ?? {}, (example) => {
    parts.text.value = example;
    deal();
  });
}

function show(order, heading, figure) {
  heading.textContent = order.bits === null ? "probability 0" : `${number(order.bits, 1)} bits`;
  draw(order.pictures.surprisal, figure);
}

function verdict(yours, best) {
  if (yours.tokens.join(" ") === best.tokens.join(" ")) return "You and the model agree.";
  const gap = (yours.bits ?? Infinity) - (best.bits ?? Infinity);
  if (gap < -1e-4) return "A search error: the model prefers your order, and its beam missed it.";
  if (!(gap > 1e-4)) return "The model cannot tell your order from its own.";
  const times = (2 ** gap).toLocaleString("en", { maximumSignificantDigits: 3 });
  return `The model finds its order ${times} times as likely. If wrong, that is a model error.`;
}
