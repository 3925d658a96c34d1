// Search by state name, and links that open their step. The page reads in full without this.
"use strict";

const entries = [...document.querySelectorAll("details")];

/**
 * Whether a name has a word, where `s=1` is not found in `s=12` or `ns=1`.
 * @param {string} name
 * @param {string} word
 * @returns {boolean}
 */
function mentions(name, word) {
  return /=./.test(word) ? name.split(/[\s(),]+/).includes(word) : name.includes(word);
}

/**
 * Hides the entries whose states lack one of the words.
 * @param {string} query
 */
function filter(query) {
  const words = query.replace(/\s*=\s*/g, "=").match(/[^\s(),&]+/g) ?? [];
  for (const entry of entries) {
    const name = entry.querySelector("summary span")?.textContent ?? "";
    entry.hidden = !words.every((word) => mentions(name, word));
  }
  const found = entries.filter((entry) => !entry.hidden).length;
  const output = document.querySelector("output");
  if (output) output.value = words.length > 0 ? `${found} of the ${entries.length} entries on this page` : "";
}

/**
 * Opens the entry that a link points at, even if the search had hidden it.
 * @param {string} hash
 */
function reveal(hash) {
  const entry = document.getElementById(hash.slice(1))?.closest("details");
  if (!entry) return;
  entry.hidden = false;
  entry.open = true;
  entry.scrollIntoView();
}

const input = document.querySelector("input");
input?.addEventListener("input", () => filter(input.value));
document.getElementById("finder")?.removeAttribute("hidden");
document.addEventListener("click", ({ target }) => {
  if (target instanceof HTMLAnchorElement) reveal(target.hash);
});
window.addEventListener("hashchange", () => reveal(location.hash));
reveal(location.hash);
