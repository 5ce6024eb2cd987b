"""What the queue needs to know about one kind of work.

A kind is a module that defines `Options` (a pydantic model), `run(case, options, report)` and, if it has
anything to refuse before queueing, a quick `check(case, options)`. The same options must give the same
result, because equal requests share a run and an interrupted run starts again.
"""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from ..messages import InputError, Message
from ..schema import LONGEST_TEXT

KINDS = f"{__package__}.kinds"


class RunOptions(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, str_max_length=LONGEST_TEXT)

    def budget(self) -> int:
        """The evaluations that the run may spend in all."""
        return 0


def kind_names(package: str) -> list[str]:
    return [module.name for module in iter_modules(import_module(package).__path__)]


def find_kind(package: str, name: str) -> ModuleType:
    if name not in kind_names(package):
        raise InputError(Message("there is no kind of run named {name}", name=str(name)[:40]))
    return import_module(f"{package}.{name}")


def parse_options(kind: ModuleType, given: Mapping[str, Any]) -> BaseModel:
    model: type[BaseModel] = kind.Options
    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise InputError(_explain(error.errors()[0])) from None


def _explain(error: Mapping[str, Any]) -> Message:
    option = ".".join(map(str, error["loc"]))[:60] or "options"
    said = {"option": option, "value": str(error["input"])[:40]}
    kind, context = error["type"], error.get("ctx", {})
    if kind == "extra_forbidden":
        return Message("there is no option {option}", option=option)
    if kind == "missing" or error["input"] in (None, "", []):
        return Message("{option} needs a value", option=option)
    if kind == "greater_than":
        return Message("{option} is {value}; it must be more than {limit}", limit=context["gt"], **said)
    if kind == "greater_than_equal":
        return Message("{option} is {value}; it must be {limit} or more", limit=context["ge"], **said)
    if kind == "less_than":
        return Message("{option} is {value}; it must be less than {limit}", limit=context["lt"], **said)
    if kind == "less_than_equal":
        return Message("{option} is {value}; it must be {limit} or less", limit=context["le"], **said)
    if kind.startswith("int_"):
        return Message("{option} is {value}; it must be a whole number", **said)
    if kind.startswith(("float_", "finite_")):
        return Message("{option} is {value}; it must be a number", **said)
    return Message("{option} cannot be {value} ({reason})", reason=error["msg"][:200], **said)
