from support.pages import computed_text, live_sliders, open_page


def test_the_film_lasts_as_long_as_the_run():
    app = open_page("start", {"seed": 49})
    assert "matches the hidden signal" in computed_text(app)
    assert len(live_sliders(app)[0]["texts"]) > 17


def test_the_advice_can_be_followed():
    assert "try more dots" in computed_text(open_page("start", {"dots": 7}))
    texts = (computed_text(open_page("start", {"dots": 40, "tones": 12, "seed": seed})) for seed in range(99))
    assert "try fewer hidden tones" in next(text for text in texts if "has not found it" in text)


def test_a_frame_belongs_to_its_run():
    app = open_page("start", {"step": 2})
    assert live_sliders(app)[0]["index"] == 2
    (slider,) = live_sliders(app.slider(key="start.dots").set_value(20).run())
    assert slider["index"] == len(slider["texts"]) - 1
    assert "step" not in app.query_params
