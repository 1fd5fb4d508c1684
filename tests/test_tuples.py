"""Ours must behave as the standard one does, which the type checker takes it for."""

import copy
import typing

import pytest

from wscons import _tuples


@pytest.fixture(params=[typing.NamedTuple, _tuples.NamedTuple], ids=["standard", "ours"])
def base(request):
    return request.param


@pytest.fixture
def box(base):
    class Box(base):
        width: int
        height: int = 2
        cls: str = "plain"

        @property
        def area(self):
            return self.width * self.height

    return Box


def test_values_come_by_position_by_name_or_by_default(box):
    assert box(1) == box(1, 2) == box(width=1) == box(1, cls="plain") == box._make([1, 2, "plain"]) == (1, 2, "plain")
    assert (box(3, cls="red", height=4).area, box(3, 4, "red").cls, hash(box(1))) == (12, "red", hash((1, 2, "plain")))


@pytest.mark.parametrize(
    ("values", "named"), [((), {}), ((), {"height": 1}), ((1, 2, 3, 4), {}), ((1,), {"width": 1}), ((1,), {"deep": 1})]
)
def test_too_few_values_and_too_many_are_refused(box, values, named):
    with pytest.raises(TypeError):
        box(*values, **named)


def test_a_change_makes_a_copy(box):
    changed = box(1)._replace(cls="red")
    assert (type(changed), changed) == (box, (1, 2, "red"))
    with pytest.raises((TypeError, ValueError)):
        changed._replace(deep=1)
    for name in "width", "deep":
        with pytest.raises(AttributeError):
            setattr(changed, name, 5)


def test_it_describes_itself(box):
    assert box._fields == box.__match_args__ == ("width", "height", "cls")
    assert box._field_defaults == {"height": 2, "cls": "plain"}
    assert copy.deepcopy(box(1))._asdict() == {"width": 1, "height": 2, "cls": "plain"}
    assert repr(box(1)) == "Box(width=1, height=2, cls='plain')"


def test_fields_with_defaults_come_last(base):
    with pytest.raises(TypeError):

        class Backwards(base):
            first: int = 1
            second: int
