"""A MATPOWER .m file. It is never run: only assignments of literal values are read, and anything else is refused."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ....messages import Message
from ...case import Case
from ...cells import shown
from ..limits import check_cells, check_lines, check_rows
from ..report import LineError, Report
from ..text import decode, split_lines
from .tables import Variable, build

_JOIN = "\v"
"""Stands for a line end that `...` continues, so that lines can still be counted."""

_STRING = r"""'(?:[^'\n]|'')*+'|"[^"\n]*+\""""
_CODE = re.compile(rf"""(?:[^'"%#.]++|{_STRING}|\.(?!\.\.)|['"])*+""")
_GAP = re.compile(r"[\s;,]*+")
_ENDING = r"[ \t\v]*+(?:[;,\n]|\Z)"
_FUNCTION = re.compile(
    r"function\b[ \t\v]*+(?:(\w++|\[[^\]\n]*+\])[ \t\v]*+=[ \t\v]*+)?([^\s(;]++)(?:[ \t]*+\([^)\n]*+\))?"
)
_ASSIGNMENT = re.compile(
    rf"""([A-Za-z][\w.]*+)[ \t\v]*+=[ \t\v]*+
    (\[[^\[\]]*+\] | \{{(?:{_STRING}|[^{{}}'"]++)*+\}} | {_STRING} | [+-]?+[\d.]++(?:[eE][+-]?+\d++)?+){_ENDING}""",
    re.VERBOSE,
)
_HARMLESS = re.compile(rf"(?:define_constants|\[[\w\s,~]*+\][ \t\v]*+=[ \t\v]*+idx_\w++|end|endfunction){_ENDING}")
_RETURN = re.compile(rf"return{_ENDING}")
_ROW = re.compile(r"[^\s;,][^;\n]*+")


def read(data: bytes, report: Report) -> Case:
    code = "".join(_without_comments(split_lines(decode(data, report))))
    owner, name = "mpc.", ""
    variables: dict[str, Variable] = {}
    position, line, cells, statements = 0, 1, 0, 0
    while (start := _after_gap(code, position)) < len(code) and not _RETURN.match(code, start):
        line += _line_ends(code, position, start)
        if not name and (found := _FUNCTION.match(code, start)):
            owner, name = _owner(found[1] or "mpc"), found[2]
        elif found := _ASSIGNMENT.match(code, start):
            if found[1].startswith(owner):
                first = line + _line_ends(code, start, found.start(2))
                variables[found[1].removeprefix(owner)] = variable = Variable(line, list(_rows(found[2], first)))
                check_cells(cells := cells + sum(len(values) for _, values in variable.rows))
            elif f"{found[1]}." == owner:
                raise _refusal(code, start, line)
        elif not (found := _HARMLESS.match(code, start)):
            raise _refusal(code, start, line)
        check_lines(statements := statements + 1)
        position = found.end()
        line += _line_ends(code, start, position)
    return build(variables, name, report)


def _owner(returned: str) -> str:
    """What the tables' names start with: the struct's, or nothing in version 1, which returns each on its own."""
    names = re.findall(r"\w+", returned)
    return f"{names[0]}." if len(names) == 1 else ""


def _after_gap(code: str, position: int) -> int:
    gap = _GAP.match(code, position)
    return gap.end() if gap else position


def _line_ends(code: str, start: int, end: int) -> int:
    return code.count("\n", start, end) + code.count(_JOIN, start, end)


def _refusal(code: str, start: int, line: int) -> LineError:
    statement = code[start : start + 100].partition("\n")[0]
    if statement.rstrip().endswith(("[", "{")) and not re.search(r"[\]}]", code[start:]):
        return LineError(line, Message("the file is cut short: this table is never closed"))
    cause = Message(
        "'{statement}' is code, which is never run here; load the case in MATPOWER and write it again with savecase",
        statement=shown(statement),
    )
    return LineError(line, cause)


def _without_comments(lines: list[str]) -> Iterator[str]:
    depth = 0  # of block comments
    for text in lines:
        mark = text.strip()
        depth += mark in ("%{", "#{")
        code = "" if depth or not (found := _CODE.match(text)) else found[0]
        yield code.replace(_JOIN, " ") + (_JOIN if not depth and text.startswith("...", len(code)) else "\n")
        depth -= depth > 0 and mark in ("%}", "#}")


def _rows(literal: str, line: int) -> Iterator[tuple[int, list[str]]]:
    if literal[0] in "{'\"":
        for count, text in enumerate(re.finditer(_STRING, literal)):
            check_rows(count)
            yield line, [text[0][1:-1].replace("''", "'")]
        return
    body, position = literal.strip("[]"), 0
    for count, row in enumerate(_ROW.finditer(body)):
        check_rows(count)
        line += _line_ends(body, position, row.start())
        position = row.start()
        yield line, row[0].replace(",", " ").split()
