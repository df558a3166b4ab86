from pathlib import Path

from lodenav_tools.reference_page import reference_page


def test_the_committed_page_is_current():
    assert (Path(__file__).parents[2] / "docs/reference.md").read_text() == reference_page()
