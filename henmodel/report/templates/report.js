"use strict";
// Each row of a table is a tbody, which also holds the notes under it.
const scenarios = document.getElementById("scenarios");
const filter = document.getElementById("filter");
const more = document.getElementById("more");
const step = Number(more?.dataset.step);
const collator = new Intl.Collator(undefined, { numeric: true });
const searchText = new Map(
  Array.from(scenarios?.tBodies ?? [], (row) => [
    row,
    Array.from(row.querySelectorAll("td"), (cell) => cell.textContent).join("\t").toLowerCase(),
  ]),
);
let limit = step;

// Only the first rows are laid out, which keeps thousands of scenarios quick to sort.
function showScenarios() {
  const wanted = filter.value.trim().toLowerCase();
  let matches = 0;
  for (const row of Array.from(scenarios.tBodies)) {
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
  const table = heading.closest("table");
  const isNumber = heading.classList.contains("number");
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const compare = isNumber ? (a, b) => (a > b) - (a < b) : collator.compare;
  const keyed = Array.from(table.tBodies, (row) => [sortKey(row.rows[0].cells[heading.cellIndex], isNumber), row]);
  keyed.sort(([a], [b]) => (a === null || b === null ? (a === null) - (b === null) : sign * compare(a, b)));
  const ends = [table.tHead, table.tFoot];
  table.replaceChildren(ends[0]);
  for (const [, row] of keyed) table.append(row);
  if (ends[1]) table.append(ends[1]);
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  if (table === scenarios) showScenarios();
}

function openDesign(hash) {
  const target = document.getElementById(hash.slice(1));
  if (target instanceof HTMLDetailsElement) target.open = true;
}

document.addEventListener("click", ({ target }) => {
  if (target.closest("th")?.querySelector("button")) sortBy(target.closest("th"));
  if (target.closest("a")) openDesign(target.closest("a").hash);
});
filter?.addEventListener("input", () => {
  limit = step;
  showScenarios();
});
more?.addEventListener("click", () => {
  limit *= 3;
  showScenarios();
});
window.addEventListener("beforeprint", () => {
  for (const part of document.querySelectorAll("details.printed")) part.open = true;
});
if (scenarios) showScenarios();
openDesign(location.hash);
