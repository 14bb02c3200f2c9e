from restoration.exercise.customers import count_customers
from restoration.formats.case_files import load_case


def test_counts_come_from_the_column_when_every_load_has_one():
    case = load_case("das70")
    customers = count_customers(case.replace(buses=[b.replace(customers=7) for b in case.buses]))
    assert customers.by_bus["2"] == 7
    assert not customers.estimated


def test_a_missing_count_is_estimated_from_load():
    case = load_case("das70")
    given = {"3": 12.0}
    buses = [bus.replace(customers=given.get(bus.id)) for bus in case.buses]
    customers = count_customers(case.replace(buses=buses))
    assert [customers.by_bus[bus] for bus in "123"] == [0, 40, 12]
    assert customers.estimated
