from restoration.case.phrases import kwh_more, minutes_later
from restoration.exercise.text.wording import units_text
from tests.helpers import chain


def test_a_difference_is_that_of_the_figures_shown():
    assert kwh_more(1317.6, 1000.4) == 318 == -kwh_more(1000.4, 1317.6)
    clock = chain().settings.clock
    assert (clock(10.5), clock(11.5), minutes_later(11.5, 10.4)) == ("12:11", "12:12", 2)


def test_materials_read_by_their_names():
    kinds = [
        {"id": "A", "size": 1, "name": "cable"},
        {"id": "B", "size": 1},
        {"id": "pole", "size": 1},
    ]
    text = units_text(chain(resources=kinds), {"A": 3, "B": 1, "pole": 2})
    assert text == "3× cable, 1× type B, 2× pole"
