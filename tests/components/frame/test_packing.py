import base64
import zlib

import pytest

from eigengrid.components.frame import fingerprint, modes_of
from eigengrid.components.frame.packing import pack, unpack
from eigengrid.engine import InputError, load_case

CASE = load_case("new-england")


def packed(content):
    return {"data": base64.b64encode(zlib.compress(content)).decode()}


def test_a_process_that_has_never_seen_a_case_reads_it_whole():
    case = CASE.with_values({"settings.name": "São <b>", "buses:16.load_mw": 0.1 + 0.2})
    assert unpack({"data": pack(case).data}) == case


def test_moving_a_bus_is_no_reason_to_solve_again():
    moved = CASE.with_values({"buses:16.x": 1234})
    assert pack(moved).key != pack(CASE).key
    assert modes_of(moved) is modes_of(CASE)
    assert fingerprint(CASE.with_values({"buses:16.load_mw": 1})) != fingerprint(CASE)


def test_the_browsers_word_for_a_key_is_not_trusted():
    other = load_case("two-area")
    assert unpack({**pack(CASE).for_browser(), "data": pack(other).data}) == other


@pytest.mark.parametrize("held", [[], {"data": 1}, {"data": "é"}, {"data": "AAAA"}, packed(b"[]"), packed(b"\xff")])
def test_a_damaged_case_is_refused(held):
    with pytest.raises(InputError):
        unpack(held)


def test_unpacking_is_bounded():
    with pytest.raises(InputError, match="too large"):
        unpack(packed(b" " * 20_000_000))
