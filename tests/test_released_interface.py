"""Whatever a release offered to programs is still offered. More may be added."""

import json
from pathlib import Path

import pytest
from interface import PARTS, RUNS

from explorer.cli import options

RELEASES = sorted((Path(__file__).parent / "samples").glob("interface-*.json"))


@pytest.mark.parametrize("part", PARTS)
def test_nothing_that_was_released_has_gone_or_changed(part):
    released = {fact for path in RELEASES for fact in json.loads(path.read_text("utf-8"))[part]}
    assert released
    assert sorted(released - set(PARTS[part]())) == []


def test_the_next_record_will_cover_every_subcommand():
    assert {"render", *RUNS} == set(options.COMMANDS)
