const form = /** @type {HTMLFormElement} */ (document.getElementById("filters"));
const counter = /** @type {HTMLOutputElement} */ (form.elements.namedItem("shown"));
const nothing = /** @type {HTMLElement} */ (document.getElementById("nothing"));
const sections = /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("main section"));
const groups = [...sections].map((section) => {
  const name = section.querySelector("h2 a")?.textContent;
  const rows = [...section.querySelectorAll("li")];
  return { section, rows: rows.map((row) => ({ row, text: `${name}.${row.children[1].textContent}`.toLowerCase() })) };
});

/** @returns {void} */
function filter() {
  const chosen = new FormData(form);
  const words = String(chosen.get("text")).toLowerCase().split(/\s+/);
  const [kinds, verdicts, category] = [chosen.getAll("kind"), chosen.getAll("verdict"), chosen.get("category")];
  let shown = 0;
  for (const { section, rows } of groups) {
    const before = shown;
    for (const { row, text } of rows) {
      row.hidden = !(
        (!category || category === section.dataset.category) &&
        (!kinds.length || kinds.includes(row.dataset.kind ?? "")) &&
        (!verdicts.length || verdicts.some((verdict) => row.querySelector(`.tag.${verdict}`))) &&
        words.every((word) => text.includes(word))
      );
      shown += Number(!row.hidden);
    }
    section.hidden = shown === before;
  }
  counter.value = `${shown.toLocaleString("en")} shown`;
  nothing.hidden = shown > 0;
}

form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
filter();
