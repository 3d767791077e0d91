import { draw, number, offer } from "../dom.js";
import { ask, live } from "../server.js";

export async function start(parts) {
  const { corpus, schedule, withNull, iteration } = parts;
  const fields = () => ({
    corpus: corpus.value,
    schedule: schedule.value,
    null: withNull.checked,
    iteration: iteration.valueAsNumber,
  });

  const update = live(parts.result, "em", fields, (state) => {
    iteration.max = state.iterations;
    const step = state.iteration ? `${state.model}, iteration ${state.iteration}` : "Uniform start";
    parts.state.textContent = `${step}: perplexity ${number(state.perplexity, 3)}`;
    for (const name of ["t", "perplexity", "entropy"]) draw(state.pictures[name], parts[name]);
    parts.posteriors.replaceChildren(...state.pictures.posteriors.map((svg) => draw(svg)));
  });

  function goTo(step) {
    iteration.valueAsNumber = step; // the slider keeps it in range
    update();
  }

  corpus.oninput = () => goTo(0);
  schedule.oninput = withNull.oninput = iteration.oninput = update;
  parts.back.onclick = () => goTo(iteration.valueAsNumber - 1);
  parts.next.onclick = () => goTo(iteration.valueAsNumber + 1);
  offer(parts.examples, await ask("corpora"), (example) => {
    corpus.value = example;
    goTo(0);
  });
}
