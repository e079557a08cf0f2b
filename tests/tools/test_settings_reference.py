from tools.settings_reference import PAGE, page


def test_the_settings_page_is_current():
    assert PAGE.read_text(encoding="utf-8") == page(), "run: python tools/settings_reference.py"


def test_every_key_is_described():
    assert [line for line in page().splitlines() if line.endswith("|  |")] == []
