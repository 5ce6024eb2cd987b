import pytest


def test_flow_prints_one_object(cli):
    outcome = cli("flow", "new-england", "--json")
    assert (outcome.status, outcome.json["converged"]) == (0, True)
    assert len(outcome.json["buses"]) == 39
    first = outcome.json["buses"][0]
    assert (first["bus"], first["vm_pu"], first["va_deg"]) == ("1", 1, pytest.approx(-2.3023, abs=0.002))


@pytest.mark.parametrize(
    ("change", "words"),
    [("IPFC1.p_ref_j_mw=5000", "--set IPFC1.mode=idle"), ("8.load_mw=90000", "does not converge")],
)
def test_no_load_flow_exits_with_1(cli, change, words):
    outcome = cli("flow", "two-area", "--set", change, "--json")
    assert (outcome.status, outcome.json["converged"]) == (1, False)
    assert words in outcome.err


def test_modes_follow_the_flags(cli):
    base = cli("modes", "two-area", "--json").json
    assert (base["stable"], base["min_damping"]) == (False, pytest.approx(-0.02035, abs=1e-5))
    series = cli("modes", "two-area", "--network", "series-only", "--json").json
    assert len(series["eigenvalues"]) == len(base["eigenvalues"]) + 1
    impedance = cli("modes", "two-area", "--loads", "impedance", "--json").json
    assert pytest.approx([-0.048389, 1.938860], abs=1e-4) in impedance["eigenvalues"]


def test_tables_for_people_keep_names_as_typed(cli):
    assert cli("modes", "two-area").out.rstrip().endswith("Unstable: −2.0 % at 0.59 Hz")
    assert "[b]x[/b]" in cli("flow", "two-area", "--set", "1-5.branch=[b]x[/b]").out
