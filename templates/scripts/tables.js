// Sorting a table by a click on a heading. Missing values stay last.

/** @param {HTMLTableCellElement} heading */
export function sortBy(heading) {
  const body = heading.closest("table")?.tBodies[0];
  if (!body) return;
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement?.children ?? []) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const rows = [...body.rows].sort((first, second) => {
    const [a, b] = [first, second].map((row) => row.cells[heading.cellIndex]);
    const missing = Number(a.textContent === "n/a") - Number(b.textContent === "n/a");
    if (missing) return missing;
    if (a.dataset.value && b.dataset.value) return sign * (Number(a.dataset.value) - Number(b.dataset.value));
    return sign * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
  });
  body.append(...rows);
}
