// Light or dark: the system's choice, unless the reader makes another.

import { forGood } from "./storage.js";

const KEY = "ssdh-theme";

export function offerThemes(button) {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const systemTheme = () => (system.matches ? "dark" : "light");
  const current = () => forGood.getItem(KEY) ?? systemTheme();
  const other = () => (current() === "dark" ? "light" : "dark");
  function apply() {
    document.documentElement.dataset.theme = current();
    button.title = button.ariaLabel = `Use the ${other()} theme`;
  }
  button.addEventListener("click", () => {
    if (other() === systemTheme()) forGood.removeItem(KEY);
    else forGood.setItem(KEY, other());
    apply();
  });
  system.addEventListener("change", apply);
  apply();
}
