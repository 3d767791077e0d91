// Asking the server, and showing what goes wrong.

import { element } from "./dom.js";

const TYPING_PAUSE_MS = 80;
const PATIENCE_MS = 600;

/** GET, or POST if there are fields. A refusal is thrown, with the server's words. */
export async function ask(route, fields) {
  const headers = { "Content-Type": "application/json" };
  const options = fields && { method: "POST", headers, body: JSON.stringify(fields) };
  const response = await fetch(`api/${route}`, options).catch(() => {
    throw new Error("The server does not answer. Is noisychannel serve still running?");
  });
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(answer.error ?? `The server failed (${response.status}).`);
  return answer;
}

export function message(text = "") {
  return element("p", { className: "message", role: "alert" }, text);
}

/**
 * Keeps `panel` showing the answer to `fields()`, and hides it while they are null or refused.
 * Returns the function to call when they change. Only the newest answer is shown.
 */
export function live(panel, route, fields, show, clear = () => {}) {
  const status = message();
  panel.before(status);
  panel.hidden = true;
  let newest;

  function say(text, working = false) {
    status.textContent = text;
    status.classList.toggle("working", working);
  }

  async function update(turn) {
    const asked = fields();
    const slow = setTimeout(() => turn === newest && say("Working…", true), PATIENCE_MS);
    const answer = asked && (await ask(route, asked).catch((error) => ({ error: error.message })));
    clearTimeout(slow);
    if (turn !== newest) return;
    say(answer?.error ?? (answer?.warnings ?? []).map((text) => `Warning: ${text}`).join("\n"));
    panel.hidden = !answer || "error" in answer;
    if (panel.hidden) clear();
    else show(answer);
    panel.ariaBusy = false;
  }

  return () => {
    clearTimeout(newest);
    panel.ariaBusy = true;
    const turn = (newest = setTimeout(() => update(turn), TYPING_PAUSE_MS));
  };
}
