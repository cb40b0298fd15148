// Puts a page's remembered settings into the address bar, once the address has reached that page.
// Streamlit may clear them as it finishes navigating, so this goes on until the next rerun removes it.

export default function ({ data }) {
  const timer = setInterval(() => {
    const here = location.pathname.split("/").pop();
    if (here !== data.page && (data.others.includes(here) || !data.isFirst)) return;
    if (!location.search) history.replaceState(history.state, "", `?${data.query}`);
  }, 200);
  return () => clearInterval(timer);
}
