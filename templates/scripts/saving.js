// Saving files, and guarding edits that are not saved yet.

import { findAll } from "ictohub/dom.js";

/**
 * @param {string} name
 * @param {Blob | string} content
 */
export function download(name, content) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(typeof content === "string" ? new Blob([content]) : content);
  link.download = name;
  link.click();
}

/**
 * A table for the `--*-table` flags. The apostrophe keeps a spreadsheet from running a name as a formula.
 * @param {unknown[][]} rows
 */
export function tableText(rows) {
  /** @param {unknown} value */
  function cell(value) {
    const text = String(value ?? "n/a");
    const guarded = /^[=+@-]/.test(text) && Number.isNaN(Number(text)) ? `'${text}` : text;
    return /["\t\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
  }
  return rows.map((row) => `${row.map(cell).join("\t")}\n`).join("");
}

/** @type {Set<Element>} */
const unsaved = new Set();

/**
 * While any is unsaved, its tab says so, and the browser asks before the page is left.
 * @param {Element} owner The part of the page that saves it.
 * @param {boolean} isUnsaved
 */
export function setUnsaved(owner, isUnsaved) {
  if (isUnsaved) unsaved.add(owner);
  else unsaved.delete(owner);
  const targets = [...unsaved].map((one) => `#${one.closest("section")?.id}`);
  for (const tab of findAll(document, "nav a")) {
    tab.classList.toggle("unsaved", targets.includes(tab.getAttribute("href") ?? ""));
  }
}

addEventListener("beforeunload", (event) => {
  if (unsaved.size) event.preventDefault();
});
