// Asking the daemon. Addresses are relative, so the page also works under a proxy's path.

import { forThisTab } from "./storage.js";

const TOKEN = "ssdh-token";
const PATIENCE_MS = 60_000;

/** The daemon answered, and said no. */
export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const hasToken = () => forThisTab.getItem(TOKEN) !== null;

// A header cannot hold every character, and a token that needs another is wrong anyway.
export const keepToken = (token) => forThisTab.setItem(TOKEN, token.trim().replace(/[^!-~]/g, "?"));

async function get(route, parameters, patience) {
  const response = await fetch(`api/${route}?${new URLSearchParams(parameters)}`, {
    headers: hasToken() ? { Authorization: `Bearer ${forThisTab.getItem(TOKEN)}` } : {},
    signal: AbortSignal.timeout(patience),
  });
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  throw new Refusal(response.status, body.error ?? `HTTP ${response.status}`);
}

export const ask = async (route, parameters = {}, patience = PATIENCE_MS) =>
  (await get(route, parameters, patience)).json();

/** A plain link could not carry the token. */
export async function download(route, outbreak) {
  const file = await (await get(route, { name: outbreak }, PATIENCE_MS)).blob();
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = `${outbreak.replace(/[^\p{L}\p{N}_-]+/gu, "_").slice(0, 60)}-${route}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), PATIENCE_MS);
}
