"""Measuring a page on a phone, and touching it. The parts are those of `focuss_ui.kit.layout`."""

from dataclasses import dataclass

from playwright.sync_api import Page

_MEASURE = """() => {
  const main = document.querySelector('[data-testid=stMainBlockContainer]');
  const all = (selector) => [...main.querySelectorAll(selector)].filter((each) => each.checkVisibility());
  const span = (element) => {
    const box = element?.getBoundingClientRect();
    return box ? [Math.round(box.top), Math.round(box.bottom)] : null;
  };
  const [marked] = all('.st-key-control, [data-testid=stElementContainer][class*="-live-"]');
  const slider = marked?.querySelector('[data-testid=stBidiComponentIsolated]')?.shadowRoot?.querySelector('.row');
  const [widget] = all('.stButtonGroup, .stSlider, .stSelectbox, .stTextInput, .stButton, .stFileUploader')
    .filter((each) => main.querySelector('h1').compareDocumentPosition(each) & Node.DOCUMENT_POSITION_FOLLOWING);
  const scrolls = (each) => each.scrollWidth > each.clientWidth + 1;
  const collides = (chart) => {
    const boxOf = (part) => chart.querySelector(part)?.getBoundingClientRect();
    const [frame, title, legend] = ['.main-svg', '.gtitle', '.legend'].map(boxOf);
    const cut = (box) => box && (box.left < frame.left - 1 || box.right > frame.right + 1 || box.top < frame.top - 1);
    const stacked = title?.width && legend && legend.top < title.bottom - 1 && legend.left < title.right;
    return cut(title?.width && title) || cut(legend) || stacked;
  };
  const sidebar = document.querySelector('[data-testid=stSidebar]');
  return {
    height: innerHeight,
    picture: span(all(':is(.stPlotlyChart, .st-key-picture):not([class*=st-key-below-] *)')[0]),
    control: span(slider ?? marked ?? widget),
    scrolls_sideways: [document.documentElement, main.parentElement, ...all('.stButtonGroup > div')].some(scrolls),
    sidebar_is_open: Boolean(sidebar) && sidebar.getBoundingClientRect().right > 1,
    crowded_charts: all('.stPlotlyChart').filter(collides).map((chart) => chart.ariaLabel),
  };
}"""


@dataclass(frozen=True)
class FirstScreen:
    """`picture` and `control` are a top and a bottom, in pixels from the top of the screen.

    The control is the live slider or the marked control or, failing those, the first widget under the heading.
    """

    height: int
    picture: list[int] | None
    control: list[int] | None
    scrolls_sideways: bool
    sidebar_is_open: bool
    crowded_charts: list[str]
    """Those anywhere on the page whose title or legend is cut off, or lies over the other."""

    @classmethod
    def of(cls, page: Page) -> "FirstScreen":
        return cls(**page.evaluate(_MEASURE))

    def faults(self) -> list[str]:
        found = ["It scrolls sideways."] * self.scrolls_sideways + [
            "The sidebar is open."
        ] * self.sidebar_is_open
        found += [f"A title or a legend has no room in “{alt}”." for alt in self.crowded_charts]
        for name, span in (("picture", self.picture), ("control", self.control)):
            if span is None:
                found.append(f"It has no main {name}.")
            elif span[0] < 0 or span[1] > self.height:
                found.append(f"The {name} runs from {span[0]} to {span[1]}, and the screen to {self.height}.")
        return found


def swipe(page: Page, start: tuple[float, float], by: tuple[float, float]) -> float:
    """Draw a finger from `start`, with Chromium's own touch events. Returns how far the page scrolled down."""
    scrolled = "document.querySelector('[data-testid=stMain]').scrollTop + scrollY"
    before, session, steps = page.evaluate(scrolled), page.context.new_cdp_session(page), 8
    for step in range(steps + 1):
        finger = {"x": start[0] + by[0] * step / steps, "y": start[1] + by[1] * step / steps}
        kind = "touchMove" if step else "touchStart"
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
    # A finger that rests before it lifts does not fling the page.
    page.wait_for_timeout(150)
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    session.detach()
    return float(page.evaluate(scrolled) - before)
