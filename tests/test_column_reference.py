import runpy

from support import ROOT


def test_the_column_reference_is_current():
    script = runpy.run_path(str(ROOT / "docs" / "columns.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run: python docs/columns.py"
