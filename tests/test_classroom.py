"""The class benchmark's visitor reads the pages as they are, and its files are what it says."""

import asyncio
import io
import math
import random

import numpy as np
from PIL import Image
from support.loops import run_async

from benchmarks.classroom import uploads
from benchmarks.classroom.scenarios import SCENARIOS, Log, Tally, Visit
from benchmarks.classroom.tab import open_tab
from focuss_core.imaging.codec.format.container import unpack


def visit(server, name):
    """Take a lone visitor through a scenario, and return its log and its tab."""

    async def go():
        scenario, log = SCENARIOS[name], Log()
        async with open_tab(server.url) as tab, asyncio.timeout(240):
            if scenario.start:
                await tab.go(scenario.start)
                await tab.until(tab.is_finished)
            settings = {"limit": 120, "round": 0, "number": 0, "is_alone": True, "seconds": 0, "sections": []}
            await scenario.act(Visit(tab=tab, log=log, rng=random.Random(0), **settings))
        return log, tab

    return run_async(go())


def test_a_training_is_polled_to_its_result_on_its_own_page(server):
    log, tab = visit(server, "training")
    assert (log.finished, log.errors) == (1, [])
    assert "learn_dictionary" in tab.shown("code")[0].code_text


def test_an_upload_is_followed_to_the_table_of_every_coder(server, monkeypatch):
    file = io.BytesIO()
    Image.fromarray(np.random.default_rng(0).integers(256, size=(96, 96), dtype=np.uint8)).save(file, "JPEG")
    monkeypatch.setattr(uploads, "photo", lambda number: file.getvalue())
    log, tab = visit(server, "upload-compare")
    assert (log.finished, log.errors) == (1, [])
    assert "read_image('photo.jpg'" in tab.shown("code")[0].code_text


def test_those_without_a_result_rank_last_in_a_median():
    tally = Tally(seconds=[1, math.inf, math.inf, 2, 9], reasons=["late", "turned away"])
    assert (tally.median, tally.lacking) == (9, "1 late, 1 turned away of 5")


def test_each_photo_is_the_first_one_rolled():
    first, other = (np.asarray(Image.open(io.BytesIO(uploads.photo(n))).convert("L")) for n in (0, 5))
    assert first.shape == (3000, 4000)
    assert np.abs(first[96:2976].astype(int) - other[16:2896]).max() <= 1


def test_the_long_image_has_a_sound_header():
    file = uploads.long_image()
    assert (len(file), unpack(file)[0].shape) == (627, (80, 10**6, 3))
