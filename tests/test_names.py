import re
from collections import Counter

from tools.browser import ROOT


def test_no_two_public_classes_share_a_name():
    files = [path for package in ("focuss_core", "focuss_ui") for path in (ROOT / package).rglob("*.py")]
    sources = [path.read_text("utf-8") for path in files]
    names = Counter(name for text in sources for name in re.findall(r"^class ([A-Z]\w*)", text, re.MULTILINE))
    assert [name for name, count in names.items() if count > 1] == []
