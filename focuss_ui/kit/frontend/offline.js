// Brings a copy of a section to life. It stands in for Streamlit, and runs the app's own components unchanged.

import { keepDrawn, painted } from "./offline_charts.js";
import { inflate, unpack } from "./parcel.js";

// What these report, they have shown already. Any other report asks the engine for something new.
const SELF_SUFFICIENT = ["slider", "contest"];

function packed(id) {
  const text = document.getElementById(id).textContent;
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text);
  const letters = atob(text);
  return new Uint8Array(letters.length).map((_, i) => letters.charCodeAt(i));
}

let hiding;
function notify(...content) {
  const notice = document.getElementById("notice");
  notice.replaceChildren(...content);
  notice.hidden = false;
  clearTimeout(hiding);
  hiding = setTimeout(() => (notice.hidden = true), 8000);
}

function sayItNeedsTheEngine() {
  const how = Object.assign(document.createElement("a"), { href: "#engine", textContent: "How to run the app" });
  notify("That needs the engine, which this copy does not have. ", how);
}

async function mount(host, { name, data }, { js, css }) {
  // A page from disk may not import a file, but it may import this.
  const { default: show } = await import(`data:text/javascript;charset=utf-8,${encodeURIComponent(js)}`);
  const parentElement = host.attachShadow({ mode: "open" });
  parentElement.append(Object.assign(document.createElement("style"), { textContent: css }));
  const answer = (heard) =>
    show({ parentElement, setTriggerValue, data: typeof data === "string" ? { ...JSON.parse(data), heard } : data });
  // A report is answered with the same data as before, so whatever was dragged goes back once it is let go.
  function setTriggerValue(_, { sent }) {
    if (SELF_SUFFICIENT.includes(name)) return;
    sayItNeedsTheEngine();
    answer(sent);
    host.onpointerup = () => setTimeout(() => answer(sent));
  }
  answer(0);
}

/** A lone file holds it deflated, and a site beside its pages. It takes half a second to start. */
async function loadPlotly() {
  const [source, script] = [document.getElementById("plotly"), document.createElement("script")];
  if (source?.href) {
    await new Promise((onload, onerror) => document.head.append(Object.assign(script, { src: source.href, onload, onerror })));
  } else if (source) {
    script.textContent = new TextDecoder().decode(await inflate(packed("plotly")));
    document.head.append(script);
  }
}

/** A slide has room for the slider and the picture, but not for the opening words above them. */
function fitLowFrame() {
  const row = (part) => document.querySelector(part)?.closest("[data-testid=stMainBlockContainer] > * > *");
  const lede = row(".st-key-below-lede");
  if (window.self !== window.top && innerHeight < 720 && lede) row(".stPlotlyChart, .st-key-picture")?.after(lede);
}

async function open() {
  fitLowFrame();
  const [lesson] = await Promise.all([unpack(packed("parcel")), document.fonts.load('1em "Source Sans"')]);
  const mounted = [...document.querySelectorAll("[data-component]")].map((host) => {
    const component = lesson.components[host.dataset.component];
    return mount(host, component, lesson.scripts[component.name]);
  });
  await Promise.all(mounted);
  await window.lastParcel?.then(painted);
  await loadPlotly();
  for (const slot of document.querySelectorAll("[data-chart]")) {
    keepDrawn(slot, lesson.charts[slot.dataset.chart], lesson, sayItNeedsTheEngine);
  }
}

open().catch((error) => {
  notify("This page could not be drawn. A file may be missing or incomplete, or the browser older than 2024.");
  throw error;
});
