// Light or dark in a copy: as the address says (?theme=dark), or else as the device does. The button changes it.
// It runs before the page is drawn, so that the other theme never flashes.

{
  const [root, device] = [document.documentElement, matchMedia("(prefers-color-scheme: dark)")];
  const THEMES = ["light", "dark"];
  let chosen = THEMES.find((theme) => theme === new URLSearchParams(location.search).get("theme"));
  const apply = () => {
    root.dataset.theme = chosen ?? THEMES[+device.matches];
    document.dispatchEvent(new Event("theme"));
  };
  device.onchange = apply;
  apply();
  root.classList.toggle("framed", window.self !== window.top);
  document.addEventListener("click", ({ target }) => {
    if (target.id === "theme") {
      chosen = THEMES.find((theme) => theme !== root.dataset.theme);
      apply();
    }
    // A page from disk has no storage that it shares with the next, so the link carries the choice.
    const link = target.closest("a[href*='.html']:not([href*=':'])");
    if (link && chosen) link.setAttribute("href", link.getAttribute("href").replace(/\.html[^#]*/, `.html?theme=${chosen}`));
  });
}
