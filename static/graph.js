// Pointing at a vertex shows whom it is joined to, and why.
import { element, on } from "./dom.js";

const graph = document.querySelector("[data-graph]");
const vertices = graph && JSON.parse(graph.querySelector("script").textContent);
const nodes = graph?.querySelectorAll(".node");
const place = (node) => node.getAttribute("transform").slice("translate(".length, -1);

function point(node) {
  const [title, neighbours] = vertices[node.dataset.node];
  const near = new Set([node, ...neighbours.map(([index]) => nodes[index])]);
  graph.classList.add("pointing");
  nodes.forEach((each) => each.classList.toggle("near", near.has(each)));
  graph
    .querySelector(".pointed")
    .setAttribute("d", [...near].map((to) => `M${place(node)}L${place(to)}`).join(""));
  graph.querySelector("h2").textContent = title;
  graph.querySelector("ul").replaceChildren(
    ...neighbours.map(([index, reason]) => {
      const item = element("li");
      item.append(
        element("b", { textContent: vertices[index][0] }),
        element("small", { textContent: reason }),
      );
      return item;
    }),
  );
}

for (const type of ["pointerover", "focusin"]) on(type, "[data-graph] .node", point);
