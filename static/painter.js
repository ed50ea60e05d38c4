// The paintable week. Each period is a button, followed by the hidden input that is sent.
function enhance(painter) {
  const periods = [...painter.querySelectorAll("tbody button")];
  const brush = () => painter.querySelector("[name=brush]:checked").value;
  const nameOf = (level) =>
    painter.querySelector(`label[data-level="${level}"]`)?.textContent.trim() ?? "";
  let stroke = null;

  function paint(period, level) {
    period.dataset.level = period.nextElementSibling.value = level;
    period.ariaLabel = `${period.dataset.time}: ${nameOf(level)}`;
  }

  // Painting what already has the brush's mark rubs it out.
  const levelFor = (some) =>
    some.every((period) => period.dataset.level === brush()) ? "" : brush();

  function paintAll(some, level = levelFor(some)) {
    some.forEach((period) => paint(period, level));
    if (!painter.dataset.needed) return;
    const closed = periods.filter((period) => period.dataset.level === "unavailable").length;
    const { needed, most } = painter.dataset;
    painter.querySelector("[data-too-tight]").hidden = periods.length - closed >= Number(needed);
    painter.querySelector("[data-too-many]").hidden = most === "" || closed <= Number(most);
  }

  function moveFocus(from, [down, across]) {
    const rows = from.closest("tbody").rows;
    let row = from.closest("tr").sectionRowIndex,
      column = from.closest("td").cellIndex,
      cell;
    while ((cell = rows[(row += down)]?.cells[(column += across)])) {
      const next = cell.querySelector("button");
      if (!next) continue;
      from.tabIndex = -1;
      next.tabIndex = 0;
      return next.focus();
    }
  }

  periods.forEach((period, index) => {
    paint(period, period.dataset.level);
    period.tabIndex = index ? -1 : 0;
    period.onpointerdown = (event) => {
      if (period.matches(":disabled") || event.button) return;
      stroke = levelFor([period]);
      paintAll([period], stroke);
    };
    // A pointer has painted already. Keys and screen readers click without one.
    period.onclick = (event) => event.pointerType || event.detail || paintAll([period]);
    period.onkeydown = (event) => {
      const step = { ArrowDown: [1, 0], ArrowUp: [-1, 0], ArrowRight: [0, 1], ArrowLeft: [0, -1] }[
        event.key
      ];
      if (!step) return;
      event.preventDefault();
      moveFocus(period, step);
    };
  });
  painter.onpointermove = (event) => {
    const period =
      stroke !== null && document.elementFromPoint(event.clientX, event.clientY)?.closest("button");
    if (periods.includes(period)) paintAll([period], stroke);
  };
  for (const type of ["pointerup", "pointercancel"])
    addEventListener(type, () => {
      stroke = null;
    });
  for (const day of painter.querySelectorAll("[data-day]")) {
    day.onclick = () =>
      paintAll(periods.filter((period) => period.dataset.ofDay === day.dataset.day));
  }
}

document.querySelectorAll("[data-painter]").forEach(enhance);
