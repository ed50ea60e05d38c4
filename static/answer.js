// A lecturer's answer: the week, and the list of courses that they offer.
import { on } from "./dom.js";
import "./painter.js";
import "./picker.js";

on("change", "[data-offers] [data-picker]", (picker) => {
  const section = picker.closest("[data-offers]"),
    list = section.querySelector(".offers");
  const [course] = picker.options;
  if (!course) return;
  if (!list.querySelector(`[value="${course.value}:3"]`)) {
    const row = section.querySelector("template").content.cloneNode(true);
    row.querySelector("span").textContent = course.text;
    for (const option of row.querySelectorAll("option"))
      option.value &&= course.value + option.value;
    list.append(row);
  }
  course.remove();
});
