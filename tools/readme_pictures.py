"""Capture the README's two pictures from the running app."""

import io

from PIL import Image

from .browser import ROOT, Visitor, chromium, serve

FOLDER = ROOT / "assets" / "readme"
# The part of a laptop's screen that is right of the sidebar and below the navigation.
_LEFT, _RIGHT = 300, 1350


def _capture(visitor: Visitor, top: float, bottom: float) -> Image.Image:
    png = visitor.page.screenshot(
        clip={"x": _LEFT, "y": top, "width": _RIGHT - _LEFT, "height": bottom - top}
    )
    return Image.open(io.BytesIO(png)).convert("RGB")


def sliding_p(visitor: Visitor) -> None:
    slider = visitor.open("solver?seed=3&p=2").slider("p")
    track, chart = slider.bounding_box(), visitor.page.locator(".js-plotly-plot").first.bounding_box()
    assert track is not None
    assert chart is not None
    frames = []
    for twentieths in range(40, 9, -1):
        slider.evaluate(
            "(input, p) => { input.value = p; input.dispatchEvent(new Event('input')); }", twentieths / 20
        )
        visitor.page.wait_for_timeout(300)
        frames.append(_capture(visitor, track["y"] - 8, chart["y"] + chart["height"]))
    palette = frames[-1].quantize(96)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    pauses = [1000, *[130] * (len(rest) - 1), 2200]
    first.save(
        FOLDER / "slide-p.gif", save_all=True, append_images=rest, duration=pauses, loop=0, optimize=True
    )


def comparison(visitor: Visitor) -> None:
    heading = visitor.open("images").page.locator("h1").bounding_box()
    assert heading is not None
    _capture(visitor, heading["y"] - 6, 758).save(FOLDER / "images.png", optimize=True)


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    with serve() as server, chromium() as browser:
        visitor = Visitor(browser, server)
        sliding_p(visitor)
        comparison(visitor)


if __name__ == "__main__":
    main()
