"use strict";
const scenarios = document.getElementById("scenarios").tBodies[0];
const filter = document.getElementById("filter");
const more = document.getElementById("more");
const step = Number(more.dataset.step);
const collator = new Intl.Collator(undefined, { numeric: true });
const searchText = new Map(
  Array.from(scenarios.rows, (row) => [row, Array.from(row.cells, (cell) => cell.textContent).join("\t").toLowerCase()]),
);
let limit = step;

// Only the first rows are laid out, which keeps thousands of scenarios quick to sort.
function showScenarios() {
  const wanted = filter.value.trim().toLowerCase();
  let matches = 0;
  for (const row of Array.from(scenarios.rows)) {
    row.hidden = !searchText.get(row).includes(wanted) || ++matches > limit;
  }
  document.getElementById("count").textContent =
    `Showing ${Math.min(matches, limit).toLocaleString("en")} of ${searchText.size.toLocaleString("en")}`;
  more.hidden = matches <= limit;
}

function sortKey(cell, isNumber) {
  if (!isNumber) return cell.textContent || null;
  const order = cell.dataset.order;
  return order === undefined ? null : order === "inf" ? Infinity : Number(order);
}

// Empty cells go last in both directions.
function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const isNumber = heading.classList.contains("number");
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const compare = isNumber ? (a, b) => (a > b) - (a < b) : collator.compare;
  const keyed = Array.from(body.rows, (row) => [sortKey(row.cells[heading.cellIndex], isNumber), row]);
  keyed.sort(([a], [b]) => (a === null || b === null ? (a === null) - (b === null) : sign * compare(a, b)));
  body.replaceChildren();
  for (const [, row] of keyed) body.append(row);
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  if (body === scenarios) showScenarios();
}

function openDesign(hash) {
  const target = document.getElementById(hash.slice(1));
  if (target instanceof HTMLDetailsElement) target.open = true;
}

document.addEventListener("click", ({ target }) => {
  if (target.closest("th")) sortBy(target.closest("th"));
  if (target.closest("a")) openDesign(target.closest("a").hash);
});
filter.addEventListener("input", () => {
  limit = step;
  showScenarios();
});
more.addEventListener("click", () => {
  limit *= 3;
  showScenarios();
});
showScenarios();
openDesign(location.hash);
