"""Bad input gets one message that names the table, the row and the cause."""

import pickle

import pytest

from eigengrid.engine import InputError, load_case, modes
from eigengrid.engine.case.editing import without_rows
from eigengrid.engine.messages import Message

BAD_CELLS = [
    ("4.type=pv", "buses: there is no slack bus"),
    ("1-5.in_service=false", "buses, row 1 (1): it is on an island"),
    ("1-5.to_bus=99", "branches, row 1 (1-5): to_bus is 99, which is not in buses"),
    ("PSS2.generator=G9", "stabilizers, row 1 (PSS2): generator is G9, which is not in generators"),
    ("7-8a.branch=1-5", "branches, row 3 (1-5): the name 1-5 is already used in row 1"),
    ("POD1.pod=PSS2", "pods, row 1 (PSS2): the name PSS2 is already used in stabilizers"),
    ("7-8a.x_pu=0", "branches, row 3 (7-8a): x_pu is 0; a branch needs a reactance"),
    ("7.load_mw=lots", "buses, row 7 (7): load_mw is 'lots', which is not a number"),
    ("G1.h_s=nan", "generators, row 1 (G1): h_s is 'nan', which is not a number"),
    ("G1.h_s=", "generators, row 1 (G1): h_s is empty"),
    ("G1.h_s=-1", "generators, row 1 (G1): h_s is -1; it must be above 0"),
    ("G1.model=one-axe", "generators, row 1 (G1): there is no model one-axe; did you mean one-axis?"),
    ("PSS2.stages=5", "stabilizers, row 1 (PSS2): stages is 5; it must be at most 4"),
    ("PSS2.k.low=9", "bounds, row 1 (PSS2.k): the bounds are reversed"),
    ("IPFC1.ti1_s.low=0", "bounds, row 13 (IPFC1.ti1_s): ti1_s is 0; it must be above 0"),
    ("7-8a.in_service=no", "ipfcs, row 1 (IPFC1): its branches have no parallel path"),
    ("IPFC1.branch_j=1-5", "ipfcs, row 1 (IPFC1): branch 1-5 does not end at bus 7"),
    ("POD1.signal=flow:1-9", "pods, row 1 (POD1): signal flow:1-9: no branch joins"),
    ("G4.in_service=0", "buses, row 4 (4): a slack bus needs a generator"),
    ("settings.base_mva=0", "settings: base_mva is 0; it must be above 0"),
    ("PSS9.k=1", "PSS9.k: there is no device PSS9"),
    ("PSS2.t1=1", "PSS2.t1: there is no column t1; did you mean t1_s?"),
    ("PSS2.k", "write DEVICE.column=value"),
]


@pytest.mark.parametrize(("change", "message"), BAD_CELLS)
def test_a_bad_cell_on_the_command_line(cli, change, message):
    outcome = cli("modes", "two-area", "--set", change, "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err.splitlines()[0]


def test_one_bridging_branch_is_enough_to_refuse_an_ipfc():
    with pytest.raises(InputError, match="no parallel path") as error:
        load_case("new-england").with_values({"IPFC1.bus": 16, "IPFC1.branch_j": "16-17", "IPFC1.branch_k": "15-16"})
    assert error.value.remedy == {"IPFC1.mode": "idle"}
    assert str(pickle.loads(pickle.dumps(error.value))) == str(error.value)  # as it comes back from a pool


def test_switching_a_model_keeps_the_other_models_cells():
    case = load_case("two-area")
    classical = case.with_values({"G2.model": " Classical "})
    assert [warning.name for warning in classical.warnings] == ["G2", "PSS2"]
    assert not any(state.startswith("PSS2") for state in modes(classical).states)
    assert classical.with_values({"G2.model": "one-axis"}) == case


def test_removing_a_row_removes_what_exists_for_it():
    case = load_case("two-area")
    left = without_rows(case, case.tables["ipfcs"][0], case.generators[1])
    assert not left.tables["pods"]
    assert [row.id for row in left.tables["exciters"]] == ["G1", "G3", "G4"]
    assert {bound.device for bound in left.tables["bounds"]} == {"PSS3"}


def test_users_text_is_never_a_template():
    message = Message("{table}: {cause}", table="{0.__class__}", cause=Message("{name}", name=["{x}", "b"]))
    assert str(message) == "{0.__class__}: {x}, b"
    assert Message.from_json(message.to_json()) == message
