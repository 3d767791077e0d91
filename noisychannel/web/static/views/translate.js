import { button, draw, element, note, number, offer, table } from "../dom.js";
import { live } from "../server.js";

// For each source language: a sentence, a translation to compare with the decoder's, and a beam.
const EXAMPLES = {
  fr: {
    "Reordering": ["Elle ne veut pas acheter la voiture rouge.", "She wants not buy the car red."],
    "Fertility": ["Je ne mange pas de pommes de terre.", "I do not eat apples of earth."],
    "An idiom": ["Il me casse les pieds.", "He gets on my nerves."],
    "A name": ["Il y a un chien blanc chez Zoltan."],
    "A narrow beam": ["Le chat noir dort sur le lit.", "The black cat sleeps on the bed.", 1],
  },
};

const VERDICTS = {
  match: () => "The same words as the decoder's.",
  search: (scores) => `${scores} A search error: the model prefers yours, which was not found.`,
  model: (scores) => `${scores} If yours is better, it is a model error: no search would mend it.`,
  unreachable: () => "The model finds no way from the source to yours, so it cannot score it.",
};

export function start(parts, model) {
  const { text, search, beam, yours } = parts;
  text.lang = model.source_lang;
  yours.lang = parts.translation.lang = model.target_lang;
  const isModel3 = model.channel === "model3";
  if (!isModel3) for (const part of [parts.greedy, parts.aboutNull, parts.legend]) part.remove();
  parts.aboutPhrases.hidden = isModel3;
  parts.aboutWeights.hidden = isModel3 && !model.tuned;

  const fields = () =>
    text.value.trim() ? { text: text.value, search: search.value, beam: beam.value || null } : null;
  const pair = () =>
    fields() && yours.value.trim() ? { ...fields(), translation: yours.value } : null;

  const compare = live(parts.comparison, "score", pair, (score) => showComparison(parts, score));
  const explain = live(parts.explanation, "explain", fields, ({ explanations }) =>
    parts.explanation.replaceChildren(...explanations.flatMap(explained)),
  );
  const clear = () => (parts.translation.value = "");
  const translate = live(parts.result, "translate", fields, show, clear);

  function show(best) {
    showTranslation(parts, best, choose);
    compare();
    explain();
  }

  function choose(other) {
    yours.value = other;
    yours.scrollIntoView({ block: "center" });
    compare();
  }

  search.oninput = beam.oninput = translate;
  yours.oninput = compare;
  text.oninput = () => {
    yours.value = "";
    translate();
  };
  offer(parts.examples, EXAMPLES[model.source_lang] ?? {}, (example) => {
    [text.value, yours.value = "", beam.value = ""] = example;
    translate();
  });
}

function showTranslation(parts, best, choose) {
  const unknown = best.unknown_words.join(", ");
  parts.translation.value = best.translation;
  parts.score.textContent = number(best.score);
  parts.unknown.textContent = unknown && `Copied, for want of a translation: ${unknown}`;
  draw(best.pictures.links, parts.links);
  draw(best.pictures.factors, parts.factors);
  const rows = [best, ...best.alternatives].map((each) => [
    button(each.translation, () => choose(each.translation)),
    ...[each.log_p_e, each.log_p_f_given_e, each.score].map((value) => number(value, 1)),
  ]);
  parts.nBest.replaceChildren(table(["e", "log P(e)", "log P(f|e)", "score"], rows));
}

function showComparison(parts, yours) {
  const [own, best] = [number(yours.score), number(yours.decoder_score)];
  const scores = `Yours scores ${own}, and the decoder's ${best}.`;
  parts.verdict.textContent = VERDICTS[yours.verdict](scores);
  parts.yourPictures.hidden = ["match", "unreachable"].includes(yours.verdict);
  draw(yours.pictures.links, parts.yourLinks);
  draw(yours.pictures.factors, parts.yourFactors);
}

function explained({ translation, steps, weights, overrulings }) {
  const counts = (name) => steps.some((step) => weights[name] * step.terms[name]);
  const names = Object.keys(weights).filter(counts);
  const words = (positions) => positions.map((j) => translation.source_tokens[j]).join(" ");
  const rows = steps.map(({ word, sources, terms, score }) => [
    word,
    words(sources),
    ...names.map((name) => (terms[name] ? number(weights[name] * terms[name]) : "")),
    number(score),
  ]);
  const headings = ["e", "f", ...names.map((name) => name.replace("_", " ")), "score"];
  const remarks = overrulings.map(({ sources, rival, channel_gain, lm_loss }) => {
    const choice = sources.length ? `word for “${words(sources)}”` : "order";
    const trade = `gains ${number(channel_gain)} there, and loses ${number(lm_loss)} in P(e)`;
    return note(`P(e) overruled the channel's ${choice}: “${rival}” ${trade}.`);
  });
  return [element("div", { className: "scrolls" }, table(headings, rows, 2)), ...remarks];
}
