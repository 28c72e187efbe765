from tests.support.tools import CHECKOUT


def test_no_template_line_is_over_120_columns():
    """djlint leaves a line long when it has nowhere safe to break it."""
    templates = sorted((CHECKOUT / "templates").rglob("*.html"))
    too_long = [
        f"{path.relative_to(CHECKOUT)}:{number}"
        for path in templates
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), start=1)
        if len(line) > 120
    ]
    assert templates
    assert not too_long
