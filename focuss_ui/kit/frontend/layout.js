// Gives each part of a section its place on a phone, for phone.css to order. See kit/layout.py.
// A style sheet could find the parts with :has(), but that takes seconds on a page of charts.

import { letSwipesScroll } from "./swipes.js";

const BELOW = '[class*="st-key-below-"]';
const PICTURE = `:is(.stPlotlyChart, .st-key-picture):not(${BELOW} *)`;
const CONTROLS = { control: ".st-key-control", slider: '.stElementContainer[class*="-live-"]' };
const WORDS = { verdict: '[class*="st-key-verdict-"]', lede: ".st-key-below-lede", below: BELOW };
const MARKED = [PICTURE, ...Object.values({ ...CONTROLS, ...WORDS })].join();

/** Yields each box and its place. Up to the picture, a box that holds a marked part is opened. */
function* places(parent, picture) {
  for (const box of parent.children) {
    const part = box.dataset.testid === "stLayoutWrapper" ? (box.firstElementChild ?? box) : box;
    const among = (kinds) => Object.keys(kinds).find((kind) => part.matches(kinds[kind]));
    if (among(CONTROLS)) yield [box, among(CONTROLS)];
    else if (box.compareDocumentPosition(picture) === Node.DOCUMENT_POSITION_PRECEDING) yield [box, "rest"];
    else if (among(WORDS)) yield [box, part.querySelector(".stPlotlyChart, .stDataFrame") ? "rest" : among(WORDS)];
    else if (part === picture || part.matches(".stElementContainer") || !box.querySelector(MARKED)) yield [box, "top"];
    else yield* [[box, "open"], ...places(box, picture)];
  }
}

function arrange(main) {
  const picture = main.querySelector(PICTURE);
  const found = new Map(picture ? places(main, picture) : []);
  for (const box of main.querySelectorAll("[data-place]")) if (!found.has(box)) delete box.dataset.place;
  for (const [box, place] of found) if (box.dataset.place !== place) box.dataset.place = place;
}

function uncover() {
  document.querySelector("[data-testid=stSidebarCollapseButton] button[aria-expanded=true]")?.click();
}

export default function () {
  const main = document.querySelector("[data-testid=stMainBlockContainer] > [data-testid=stVerticalBlock]");
  const narrow = matchMedia("(max-width: 640px)");
  const observer = new MutationObserver((changes) => {
    if (changes.some(({ target }) => target.isConnected && !target.closest(".js-plotly-plot"))) arrange(main);
  });
  narrow.onchange = () => {
    if (!narrow.matches) return observer.disconnect();
    observer.observe(main, { subtree: true, childList: true, attributeFilter: ["class"] });
    arrange(main);
  };
  narrow.onchange();
  // The sidebar covers a phone's screen. Streamlit leaves it open after a preset, and on the next visit.
  if (narrow.matches && !("opened" in document.body.dataset)) uncover();
  document.body.dataset.opened = "";
  const showPreset = ({ target }) => {
    if (!narrow.matches || !target.closest?.(".st-key-presets button")) return;
    uncover();
    main.closest("[data-testid=stMain]").scrollTo(0, 0);
  };
  document.addEventListener("click", showPreset);
  const stopSwipes = letSwipesScroll();
  return () => {
    narrow.onchange = null;
    observer.disconnect();
    document.removeEventListener("click", showPreset);
    stopSwipes();
  };
}
