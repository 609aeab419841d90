import pytest
from pytest import approx

import optimizer
from optimizer.analysis.greenfield import propose, with_sites
from optimizer.analysis.greenfield.customer_list import read_customers
from optimizer.analysis.greenfield.from_customers import Terms, first_network
from optimizer.modeling.gazetteer import Town
from tests.support.equator import DEGREE


def read(text, area=""):
    return [(each.name, each.place, each.demand) for each in read_customers(text, area)[0]]


@pytest.mark.parametrize(
    "text",
    [
        "Lyon\t1200\nParis, TX\t80.5\n",
        "Lyon 1200\n\nParis, TX  80.5",
        "Lyon, 1,200\nParis, TX, 80.5",
        "Lyon; 1 200\r\nParis, TX; 80,5",
        "City\tUnits sold\nLyon\t1200\nParis, TX\t80.5",
        "Town,Demand\nLyon,1200\nParis, TX,80.5",
        "Town\tDemand\nLyon\t1200\nParis, TX\t80.5\nTotal\t1280.5",
        "Demand\tCity\tState\n1200\tLyon\t\n80.5\tParis\tTX",
        "Qty,City,State\n1200,Lyon,\n80.5,Paris,TX",
        "Town;State;Units\nLyon;;1200\nParis;TX;80,5",
        "Lyon\t600\nParis, TX\t80.5\nlyon\t600",
        "Lyon\t600\nParis, TX\t80.5\nLyon\t600",
    ],
)
def test_a_list_reads_the_same_however_it_is_typed_or_pasted(text):
    assert read(text) == [("Lyon", "Lyon", 1200), ("Paris, TX", "Paris, TX", 80.5)]


def test_the_decimal_mark_can_be_chosen():
    found = [
        read_customers("Lyon\t3.600", decimal=mark)[0][0].demand for mark in ("comma", "point")
    ]
    assert found == [3600, 3.6]


def test_a_customer_in_two_towns_stays_two():
    found = read("Customer\tTown\tDemand\nShop\tLyon\t1\nShop\tNice\t2")
    assert found == [("Shop", "Lyon", 1), ("Shop (Nice)", "Nice", 2)]


def test_towns_are_looked_for_in_the_area_first():
    customers, _ = read_customers("Paris 1\nShiraz 2", "Texas")
    assert [each.match.town.country for each in customers] == ["US", "IR"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (" \n", "empty"),
        ("Lyon 0", "no demand"),
        ("Lyon 5\nNice", "row 2, column demand"),
        ("Lyon\tmany\nNice\t4", "row 1, column demand"),
        ("Lyon 5\nNice -4", "row 2, column demand"),
        ("Lyon\t3.600\nNice\t560", "could mean 3600 or 3.6"),
        ("Shop\tLyon\t5", "must head them"),
        ("City\tSales in thousands\nLyon\t5", "thousands"),
        ("Lyon 5\n" * 10_002, "10,000 lines"),
    ],
    ids=lambda each: each[:12],
)
def test_what_cannot_be_read_is_refused(text, words):
    with pytest.raises(optimizer.InputError, match=words):
        read_customers(text)


@pytest.mark.parametrize("source", [None, Town("Port", "", "", 0, 0, 0)])
def test_the_first_front_is_that_worked_out_by_hand(source):
    customers, _ = read_customers("A 10\nB 30")
    terms = Terms("First", 5, 10_000, 2, source, source and 0.5)
    result = optimizer.solve(first_network(customers, [(0, 1), (0, 2)], terms), points=5)
    road = 1.25 * DEGREE
    # One site, at B, or one at each. The port is one degree from A and two from B.
    supply = [0.5 * road * units * bool(source) for units in (40 * 2, 10 + 30 * 2)]
    one, two = (10_000 + 2 * 10 * road + supply[0], road / 4), (20_000 + supply[1], 0)
    found = [(plan.objectives["cost"], plan.objectives["distance"]) for plan in result.plans]
    assert found == [approx(one, abs=1e-2), approx(two, abs=1e-2)]


def test_a_further_site_has_its_own_goods_like_the_first():
    customers, _ = read_customers("A 10\nB 30")
    network = first_network(customers, [(0, 1), (0, 2)], Terms("First", 1, 100, 2))
    at_b, at_a = propose(network, 2)[-1].sites
    assert (at_b.beside, at_a.beside) == (network.names("facilities")[-1], "")
    (plan,) = optimizer.solve(with_sites(network, [at_a])).plans
    assert (plan.objectives["cost"], plan.objectives["distance"]) == approx((200, 0), abs=1e-2)
