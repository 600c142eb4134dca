// Showing one section at a time, of one session.

import { find, findAll } from "ictohub/dom.js";

const sections = findAll(document, "main > section");
const tabs = findAll(document, "nav a");
const choice = /** @type {HTMLSelectElement | null} */ (document.querySelector("#session"));
let session = "0";

/** @param {HTMLElement} element */
const isOfSession = (element) => (element.dataset.session ?? session) === session;

export const currentSession = () => Number(session);

/** @param {string} id */
export function showSection(id) {
  const wanted = sections.find((section) => section.id === id && !section.matches(".printed")) ?? sections[0];
  session = wanted.dataset.session ?? session;
  if (choice) choice.selectedIndex = currentSession();
  for (const section of sections) {
    section.classList.toggle("current", section === wanted);
    section.classList.toggle("of-session", isOfSession(section));
  }
  for (const tab of tabs) {
    tab.hidden = !isOfSession(tab);
    if (tab.getAttribute("href") === `#${wanted.id}`) tab.setAttribute("aria-current", "page");
    else tab.removeAttribute("aria-current");
  }
  scrollTo(0, 0);
  document.dispatchEvent(new Event("section"));
}

/** Like a click on its tab, so that the browser's Back button returns. @param {string} id */
export function goTo(id) {
  // A notebook's frame has no address of its own.
  if (location.protocol !== "about:") history.pushState(null, "", `#${id}`);
  showSection(id);
}

export function startTabs() {
  document.addEventListener("click", (event) => {
    const link = /** @type {Element} */ (event.target).closest('a[href^="#"]');
    if (!link) return;
    event.preventDefault();
    goTo(link.getAttribute("href")?.slice(1) ?? "");
  });
  addEventListener("popstate", () => showSection(location.hash.slice(1)));
  choice?.addEventListener("change", () => goTo(find(document, `section[data-session="${choice.selectedIndex}"]`).id));
  showSection(location.hash.slice(1));
  // The browser scrolls to the address's section by itself, past the header.
  addEventListener("load", () => scrollTo(0, 0));
}
