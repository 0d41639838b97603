"""A program that was written against release 0.1.0 keeps working."""

import pytest
from released_interface import name_facts, option_facts, output_facts
from support import ROOT

RELEASED = ROOT / "tests" / "fixtures" / "release-0.1.0"


def released(part):
    return set((RELEASED / f"{part}.txt").read_text(encoding="utf-8").splitlines())


@pytest.mark.parametrize(("part", "facts"), [("names", name_facts), ("options", option_facts)])
def test_every_released_call_can_still_be_made(part, facts):
    before, now = released(part), set(facts())
    left_open = {fact.partition(" = ")[0] for fact in now if fact.endswith(" = None")}  # the call now chooses it
    lost = [fact for fact in before - now if " needs " not in fact and fact.partition(" = ")[0] not in left_open]
    assert sorted(lost) == []
    callable_before = {fact.partition(" takes ")[0] for fact in before}
    newly_needed = [fact for fact in now - before if " needs " in fact]
    assert [fact for fact in newly_needed if fact.partition(" needs ")[0] in callable_before] == []


def test_every_released_key_column_and_attribute_is_still_given(tmp_path):
    assert sorted(released("output") - set(output_facts(tmp_path))) == []
