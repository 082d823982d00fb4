"""A simulator broken on purpose must show in the report."""

import functools

import pytest

from perfcasc import validate
from perfcasc.sim.chain.unit import Unit
from perfcasc.validate.experiments import brownian


def assert_caught(name):
    results = validate.run(only=name)
    (entry,) = results.claims
    assert (entry["expected"], entry["verdict"]) == ("confirmed", "refuted")
    failed = {found["method"] for found in entry["evidence"] if found["status"] == "disagrees"}
    assert failed == {"simulation"}
    assert "Not as expected" in results.html()


@pytest.mark.parametrize(
    "fault", [{"fired_keeps": 1.0}, {"lowest_pulse": 0.0}], ids=["no reset", "no absolute value"]
)
def test_a_broken_unit_is_caught(monkeypatch, fault):
    sound = Unit.coefficients
    monkeypatch.setattr(Unit, "coefficients", lambda unit: sound(unit)._replace(**fault))
    assert_caught("exact.chain")


def test_paths_without_the_bridge_correction_are_caught(monkeypatch):
    broken = functools.partial(brownian.run_brownian, bridge=False)
    monkeypatch.setattr(brownian, "run_brownian", broken)
    assert_caught("hitting_time.mean")
