const form = /** @type {HTMLFormElement} */ (document.getElementById("filters"));
const counter = /** @type {HTMLOutputElement} */ (form.elements.namedItem("shown"));
const nothing = /** @type {HTMLElement} */ (document.getElementById("nothing"));
const groups = /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("main .group"));
const rows = [...document.querySelectorAll("main article")].flatMap((topic) => {
  const { kind = "", code = "" } = /** @type {HTMLElement} */ (topic).dataset;
  const breaks = ["files", "code"].filter((verdict) => topic.querySelector(`h3 .tag.${verdict}`));
  const heading = `${code} ${topic.querySelector("h3")?.textContent}`;
  return [...topic.querySelectorAll("li")].map((row) => {
    return { row, kind, breaks, text: `${row.textContent} ${heading}`.toLowerCase() };
  });
});

/** @returns {void} */
function filter() {
  const chosen = new FormData(form);
  const search = String(chosen.get("text")).trim().toLowerCase();
  const words = search.split(/\s+/);
  const [kinds, verdicts, category] = [chosen.getAll("kind"), chosen.getAll("verdict"), chosen.get("category")];
  let shown = 0;
  for (const { row, kind, breaks, text } of rows) {
    row.hidden = !(
      (!category || category === row.dataset.category) &&
      (!kinds.length || kinds.includes(kind)) &&
      (!verdicts.length || breaks.some((verdict) => verdicts.includes(verdict))) &&
      words.every((word) => text.includes(word))
    );
    shown += Number(!row.hidden);
  }
  for (const group of groups) {
    group.hidden = !group.querySelector("li:not([hidden])");
    // What a search finds must not stay folded.
    if (group instanceof HTMLDetailsElement) {
      group.open = search !== "";
    }
  }
  counter.value = `${shown.toLocaleString("en")} shown`;
  nothing.hidden = shown > 0;
}

/**
 * Opens the folds around what a link leads to, which not every browser does.
 * @returns {void}
 */
function reveal() {
  const target = document.getElementById(location.hash.slice(1));
  for (let fold = target?.closest("details"); fold; fold = fold.parentElement?.closest("details")) {
    fold.open = true;
  }
  target?.scrollIntoView();
}

form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
addEventListener("hashchange", reveal);
filter();
reveal();
