// Turns a <select data-picker="URL"> that holds only its chosen options into a search box.
import { element } from "./dom.js";

let count = 0;

function enhance(select) {
  const id = `suggestions-${++count}`;
  const list = element("ul", { id, hidden: true }, { role: "listbox" });
  const input = element(
    "input",
    { autocomplete: "off", id: select.id || `${id}-input` },
    {
      role: "combobox",
      "aria-controls": id,
      "aria-expanded": false,
      "aria-autocomplete": "list",
    },
  );
  if (select.ariaLabel) input.ariaLabel = select.ariaLabel;
  const box = element("div", { className: "pick" });
  box.append(input, list);
  select.removeAttribute("id");
  select.hidden = true;
  select.after(box);
  let found = [],
    active = 0,
    searching = Promise.resolve(),
    latest = 0;

  function showChips() {
    box.querySelectorAll(".chip").forEach((chip) => chip.remove());
    input.placeholder = select.options.length ? "" : select.dataset.placeholder;
    for (const option of select.options) {
      const chip = element("button", {
        type: "button",
        className: "chip",
        textContent: option.text,
      });
      chip.ariaLabel = `${select.dataset.remove}: ${option.text}`;
      chip.onclick = () => {
        option.remove();
        changed();
        input.focus();
      };
      input.before(chip);
    }
  }

  function changed() {
    select.dispatchEvent(new Event("change", { bubbles: true }));
    showChips();
  }

  function show(isOpen) {
    list.hidden = !isOpen;
    input.ariaExpanded = isOpen;
    list.replaceChildren(
      ...found.map((row, index) =>
        element(
          "li",
          { id: `${id}-${index}`, textContent: row.label, onclick: () => choose(row) },
          { role: "option", "aria-selected": index === active },
        ),
      ),
    );
    if (!found.length)
      list.append(element("li", { className: "muted", textContent: select.dataset.nothing }));
    input.setAttribute("aria-activedescendant", isOpen && found.length ? `${id}-${active}` : "");
    if (isOpen) list.children[active]?.scrollIntoView({ block: "nearest" });
  }

  function choose(row) {
    if (!select.multiple) select.replaceChildren();
    select.append(new Option(row.label, row.id, true, true));
    input.value = "";
    show(false);
    changed();
  }

  function search() {
    const turn = ++latest;
    searching = fetch(`${select.dataset.picker}?q=${encodeURIComponent(input.value)}`)
      .then((response) => response.json())
      .catch(() => ({ found: [] }))
      .then((answer) => {
        if (turn !== latest) return;
        const chosen = new Set([...select.options].map((option) => option.value));
        found = answer.found.filter((row) => !chosen.has(String(row.id)));
        active = 0;
        show(document.activeElement === input);
      });
  }

  input.oninput = input.onclick = search;
  input.onblur = () => {
    input.value = "";
    show(false);
  };
  list.onmousedown = (event) => event.preventDefault(); // keeps the focus, so that the click lands
  input.onkeydown = async (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      if (list.hidden) return search();
      active = (active + step + found.length) % (found.length || 1);
      show(true);
    } else if (event.key === "Enter" && (input.value || !list.hidden)) {
      event.preventDefault();
      await searching;
      if (found[active]) choose(found[active]);
    } else if (event.key === "Escape") {
      show(false);
    } else if (event.key === "Backspace" && !input.value && select.options.length) {
      select.options[select.options.length - 1].remove();
      changed();
    }
  };
  showChips();
}

document.querySelectorAll("select[data-picker]").forEach(enhance);
