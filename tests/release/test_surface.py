"""A program that was written against any release finds all that its manual described."""

import json
from pathlib import Path

import pytest
from surface import losses, surface, ways_to_call


@pytest.mark.parametrize("release", ["0.1.0", "f696610"])
def test_nothing_that_was_released_is_gone(release):
    listed = json.loads((Path(__file__).with_name(release) / "surface.json").read_text("utf-8"))
    released = {name: offered.split() for name, offered in listed.items()}
    assert list(losses(released, surface())) == []


def test_each_kind_of_loss_is_noticed():
    def compare(new):
        return list(losses({"f": ways_to_call(lambda a, b=0: None)}, {"f": ways_to_call(new)}))

    assert compare(lambda a=0, b=0, c=0: None) == []
    assert compare(lambda a, b: None) == ["f lost b?", "f now requires b"]
    assert compare(lambda a, c=0, b=0: None) == ["f lost 1:b"]
    assert compare(lambda a, b=0, *, c: None) == ["f now requires c"]
    assert list(losses({"f": []}, {})) == ["f is gone"]
