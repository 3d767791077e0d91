import { draw, note, offer } from "../dom.js";
import { live } from "../server.js";

const EXAMPLES = {
  "Everyday": "My sister is going to the market tomorrow.\nWe do not have much time this evening.",
  "In and out of order":
    "The children are playing in the garden.\nGarden the in playing are children the.",
  "Unknown words": "The astronomer is looking at a quasar.",
};

export function start(parts) {
  const { text, order, corpus } = parts;
  const fields = () =>
    text.value.trim() ? { text: text.value, order: order.value, corpus: corpus.value } : null;

  const compare = live(parts.result, "perplexity", fields, ({ ranking, pictures }) => {
    draw(pictures.ranking, parts.ranking);
    parts.surprisal.replaceChildren(...pictures.surprisal.map((svg) => draw(svg)));
    parts.zeros.replaceChildren(...ranking.filter((result) => result.zeros).map(aboutZeros));
  });

  text.oninput = order.oninput = corpus.oninput = compare;
  offer(parts.examples, EXAMPLES, (example) => {
    text.value = example;
    compare();
  });
}

function aboutZeros({ model, zero_ngram }) {
  return note(`${model} gives “${zero_ngram}” probability 0, so its perplexity is infinite.`);
}
