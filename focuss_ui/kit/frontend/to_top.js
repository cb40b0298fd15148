// Streamlit keeps the scroll position and the focus when a link leads to the page that it is on.

export default function () {
  const clicked = (event) => {
    if (!event.target.closest?.(".st-key-onward a")) return;
    const main = document.querySelector("[data-testid=stMain]");
    main?.scrollTo(0, 0);
    main?.focus({ preventScroll: true });
  };
  document.addEventListener("click", clicked);
  return () => document.removeEventListener("click", clicked);
}
