// Shows the view that the address names. Each starts when it is first shown.

import { partsOf } from "./dom.js";
import { ask, message } from "./server.js";

const views = [...document.querySelectorAll("[data-view]")];
const model = ask("model");
const started = new Set();

async function show() {
  const view = views.find((each) => `#${each.dataset.view}` === location.hash) ?? views[0];
  const name = view.dataset.view;
  for (const each of views) each.hidden = each !== view;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  }
  if (started.has(view)) return;
  started.add(view);
  try {
    const { start } = await import(`./views/${name}.js`);
    await start(partsOf(view), await model);
  } catch (error) {
    view.prepend(message(error.message));
  }
}

addEventListener("hashchange", show);
show();
