// Sorts the table of buildings by the heading that is clicked. Empty cells always come last.
const table = document.getElementById("buildings");
const names = new Intl.Collator(document.documentElement.lang, { numeric: true });
const smallestFirst = ["rank", "building", "shade_pct", "cost", "payback"];

function compare(first, second, sign) {
  const [a, b] = [first.dataset.value, second.dataset.value];
  if (a === undefined) return sign * names.compare(first.textContent, second.textContent);
  return a === "" || b === "" ? (a === "") - (b === "") : sign * (a - b);
}

table?.tHead.addEventListener("click", (event) => {
  const heading = event.target.closest("th");
  if (!heading) return;
  const order = heading.getAttribute("aria-sort");
  const ascending = order ? order === "descending" : smallestFirst.includes(heading.dataset.field);
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  const column = heading.cellIndex;
  const rows = [...table.tBodies[0].rows];
  rows.sort((a, b) => compare(a.cells[column], b.cells[column], ascending ? 1 : -1));
  table.tBodies[0].append(...rows);
});
