import numpy as np
from support.files import workbook

from tools.browser import Visitor

LINK = "subsets?section=data&source=upload"
NAMES = ["=1+1", "<b>x</b>", "![a](b)"]


def test_a_workbook_shows_as_typed_outlasts_another_page_and_stays_private(
    visitor, browser, server, tmp_path
):
    A = np.random.default_rng(0).standard_normal((20, 3))
    rows = [["My study"], [], [*NAMES, "y"], *np.column_stack([A, A.sum(axis=1)]).tolist()]
    (path := tmp_path / "STUDY.XLSX").write_bytes(workbook(about=[["Read me"]], data=rows))
    visitor.open(LINK).upload(path)
    preview = visitor.page.get_by_role("group", name="The table as it was read")
    assert preview.locator("thead th").all_inner_texts() == ["row", *NAMES, "b\ny"]
    assert "My study" in visitor.text()

    visitor.click("Start").click("Subset selection")
    assert "A is 20 × 3" in visitor.text()
    other = Visitor(browser, server).open(LINK)
    assert "STUDY" not in other.text()
    other.page.close()

    visitor.click("Remove")
    assert "STUDY" not in visitor.text()
