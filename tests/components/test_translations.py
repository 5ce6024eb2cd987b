"""Everything that a page or an error can say exists in Portuguese, with the same values."""

import ast
from string import Formatter

from support import ROOT

from eigengrid.components.text import catalogue, say, speaking
from eigengrid.engine.case.tables import TABLES
from eigengrid.engine.messages import Message
from eigengrid.engine.schema import columns_of


def templates():
    """The literal first arguments of Message, say and column, and the meanings that reach a table."""
    found = {}
    for table in TABLES.values():
        for row in (table.row, *table.models.values()):
            found |= {column.meaning: row.__module__ for column in columns_of(row).values()}
    for path in [*(ROOT / "engine").rglob("*.py"), *(ROOT / "components").rglob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if (
                isinstance(node, ast.Call)
                and getattr(node.func, "id", "") in ("Message", "say", "column")
                and node.args
            ):
                first = node.args[0]
                for text in (first.body, first.orelse) if isinstance(first, ast.IfExp) else (first,):
                    if isinstance(text, ast.Constant) and text.value:
                        found[text.value] = path.relative_to(ROOT).as_posix()
    return found


def fields(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def test_every_template_is_translated():
    missing = [f"{place}: {text}" for text, place in templates().items() if text not in catalogue("pt")]
    assert len(missing) == 0, "\n".join(missing)


def test_translations_take_the_same_values():
    plain = {english: text for english, text in catalogue("pt").items() if "\\" not in english}  # not LaTeX
    assert not [english for english, text in plain.items() if fields(english) != fields(text)]


def test_nested_messages_are_translated_but_names_are_not():
    cause = Message("x_pu is 0; a branch needs a reactance")
    with speaking("pt"):
        text = say("{table}, row {row} ({name}): {cause}", table="branches", row=3, name="Gain K", cause=cause)
    assert text == "branches, linha 3 (Gain K): x_pu é 0; um ramo precisa de reatância"
