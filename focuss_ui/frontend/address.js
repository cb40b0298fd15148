// Puts a page's remembered settings into the address bar, once the address has reached that page.

export default function ({ data }) {
  const timer = setInterval(() => {
    const here = location.pathname.split("/").pop();
    if (here !== data.page && (data.others.includes(here) || !data.isFirst)) return;
    clearInterval(timer);
    if (!location.search) history.replaceState(history.state, "", `?${data.query}`);
  }, 50);
  return () => clearInterval(timer);
}
