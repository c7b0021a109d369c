/**
 * @typedef {object} Entry
 * @property {string} name
 * @property {string} owner The declaration of a member, with a full stop. A declaration has none.
 * @property {string} kind
 * @property {string} address
 */

const MOST_RESULTS = 50;

/**
 * @param {string[][]} declarations As search.rs writes them.
 * @returns {Entry[]}
 */
function entriesOf(declarations) {
  return declarations.flatMap(([name, kind, page, ...members]) => {
    const address = page || `${name}.html`;
    const entries = [{ name, owner: "", kind, address }];
    ["attribute", "item", "rule"].forEach((kind, position) => {
      for (const member of members[position].split(" ").filter(Boolean)) {
        entries.push({ name: member, owner: `${name}.`, kind, address: `${address}#${kind}-${member}` });
      }
    });
    return entries;
  });
}

/**
 * So that `door type`, `door_type` and `DoorType` are the same.
 * @param {string} text
 */
function plain(text) {
  return text.toLowerCase().replace(/[\s_]/g, "");
}

/**
 * Lower is better. A member is found by its own name, and its owner may narrow the search: `door.width`.
 * @param {Entry} entry
 * @param {string[]} words
 * @returns {number | undefined}
 */
function rank(entry, words) {
  const name = plain(entry.name);
  const whole = plain(entry.owner) + name;
  if (!words.every((word) => whole.includes(word)) || !words.some((word) => name.includes(word))) {
    return undefined;
  }
  const wanted = words.join("");
  if (!entry.owner) {
    return name === wanted ? 0 : name.includes(wanted) ? 1 : 3;
  }
  return name === wanted || whole === words.join(".") ? 2 : 4;
}

/**
 * @param {Entry[]} entries
 * @param {string[]} words
 * @returns {Entry[]} The best first, and among equals the shortest.
 */
function matches(entries, words) {
  const ranked = entries.flatMap((entry) => {
    const place = rank(entry, words);
    return place === undefined ? [] : [{ entry, place, length: entry.owner.length + entry.name.length }];
  });
  return ranked.sort((a, b) => a.place - b.place || a.length - b.length).map(({ entry }) => entry);
}

/**
 * @param {Entry} entry
 * @param {number} position
 */
function option(entry, position) {
  const link = Object.assign(document.createElement("a"), { href: entry.address, id: `result-${position}`, tabIndex: -1 });
  link.setAttribute("role", "option");
  const name = Object.assign(document.createElement("span"), { textContent: entry.owner + entry.name });
  link.append(name, Object.assign(document.createElement("small"), { textContent: entry.kind }));
  return link;
}

/** @param {string[][]} declarations */
function startSearch(declarations) {
  const form = /** @type {HTMLFormElement} */ (document.querySelector("form"));
  const input = /** @type {HTMLInputElement} */ (form.querySelector("input"));
  const popup = /** @type {HTMLElement} */ (form.querySelector(".found"));
  const list = /** @type {HTMLElement} */ (form.querySelector("#results"));
  const status = /** @type {HTMLOutputElement} */ (form.querySelector("output"));
  /** @type {Entry[] | undefined} */
  let entries;
  /** @type {HTMLAnchorElement[]} */
  let options = [];
  let chosen = 0;

  /** @param {boolean} isOpen */
  function setOpen(isOpen) {
    popup.hidden = !isOpen;
    input.setAttribute("aria-expanded", String(isOpen));
  }

  /** @param {number} position */
  function choose(position) {
    options[chosen]?.removeAttribute("aria-selected");
    chosen = (position + options.length) % options.length;
    options[chosen]?.setAttribute("aria-selected", "true");
    options[chosen]?.scrollIntoView({ block: "nearest" });
    input.setAttribute("aria-activedescendant", options[chosen]?.id ?? "");
  }

  function search() {
    entries ??= entriesOf(declarations);
    const words = input.value.split(/[\s.]+/).map(plain).filter(Boolean);
    const found = matches(entries, words);
    options = found.slice(0, MOST_RESULTS).map(option);
    list.replaceChildren(...options);
    const rest = found.length - options.length;
    status.value = found.length === 0 ? "Nothing has such a name." : rest > 0 ? `${rest} more; type on to narrow them.` : "";
    setOpen(words.length > 0);
    choose(0);
  }

  input.addEventListener("input", search);
  input.addEventListener("focus", search);
  input.addEventListener("blur", () => setOpen(false));
  // A click on a result must not take the focus, or the list would close under the pointer.
  popup.addEventListener("mousedown", (event) => event.preventDefault());
  list.addEventListener("click", () => input.blur());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    options[chosen]?.click();
  });
  input.addEventListener("keydown", (event) => {
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      event.preventDefault();
      choose(chosen + (event.key === "ArrowDown" ? 1 : -1));
    } else if (event.key === "Escape") {
      input.value = "";
      input.blur();
    }
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "/" && event.target !== input && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      input.focus();
      input.select();
    }
  });
  form.hidden = false;
}

function startTree() {
  const button = document.getElementById("unfold");
  if (!button) {
    return;
  }
  let isOpen = false;
  button.addEventListener("click", () => {
    isOpen = !isOpen;
    button.textContent = isOpen ? "Close all" : "Open all";
    for (const branch of document.querySelectorAll(".tree details")) {
      branch.toggleAttribute("open", isOpen);
    }
  });
  button.hidden = false;
}

/** @param {string[][]} declarations */
// biome-ignore lint/correctness/noUnusedVariables: search.rs appends the call.
function start(declarations) {
  startSearch(declarations);
  startTree();
}
