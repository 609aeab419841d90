from collections import Counter

import pytest

import optimizer


def counts(network):
    roles = Counter(row["role"] for row in network.tables["facilities"])
    return (*roles.values(), len(network.names("products")), len(network.names("periods")))


@pytest.mark.parametrize(
    ("size", "wanted"),
    [
        (1, (2, 2, 2, 2, 2)),
        (2, (3, 3, 6, 3, 2)),
        (3, (4, 5, 6, 3, 2)),
        (4, (6, 7, 10, 5, 3)),
        (5, (7, 8, 10, 6, 4)),
        (6, (8, 9, 25, 6, 4)),
        (7, (10, 15, 40, 8, 5)),
        ("case", (9, 2, 18, 3, 12)),
        ("demo", (9, 2, 18, 3, 12)),
        ("2x3x4x5x6", (2, 3, 4, 5, 6)),
    ],
)
def test_sizes_are_the_papers_and_have_a_plan(size, wanted):
    network = optimizer.generate("contracts", size)
    assert counts(network) == wanted
    assert optimizer.check(network) == []


def test_values_fill_the_papers_ranges():
    tables = optimizer.generate("contracts", 6).tables
    for table, column, low, high in [
        ("demand", "quantity", 1, 100),
        ("lanes", "unit_cost", 1000, 10000),
        ("lanes", "delay_days", 0, 20),
        ("capabilities", "capacity", 1000, 10000),
        ("capabilities", "agility", 0, 1),
        ("contract_terms", "cancel_cost", 100, 1000),
    ]:
        values, tenth = [row[column] for row in tables[table]], (high - low) / 10
        assert low <= min(values) < low + tenth
        assert high - tenth < max(values) <= high


def test_the_seed_decides():
    first, again, other = (optimizer.generate("contracts", 1, seed).tables for seed in (5, 5, 6))
    assert first == again != other


@pytest.mark.parametrize("size", ["8", "2x2", "0x1x1x1x1", "999x999x999x99x99", "regional-8"])
def test_a_bad_size_is_refused(size):
    with pytest.raises(optimizer.InputError, match=size.removeprefix("regional-")):
        optimizer.generate("contracts", size)


@pytest.mark.parametrize(
    ("size", "wanted"),
    [
        ("regional-small", (4, 6, 20, 2, 3)),
        ("regional-1x2x3x1x1", (1, 2, 3, 1, 1)),
        ("warehouses-3x9", (3, 9, 1, 1)),
        ("two-stage-3x4x9x2", (3, 4, 9, 2, 1)),
        ("uncapacitated-3x9", (3, 9, 1, 1)),
        ("uncapacitated-2x201", (2, 201, 1, 1)),
    ],
)
def test_location_families_have_their_sizes_and_a_plan(size, wanted):
    network = optimizer.generate("contracts", size)
    assert counts(network) == wanted
    assert optimizer.solve(network, points=1, gap=0.1).plans


def test_a_regional_partner_carries_a_share_of_the_peak_and_costs_a_share_of_the_spend():
    document = optimizer.generate("contracts", "regional-6x6x12x1x6", 2).to_document()
    document["settings"]["objectives"] = "cost"
    tables, load = document["tables"], Counter()
    for row in tables["demand"]:
        load[row["period"]] += row["quantity"]
    peak = max(load.values())
    spend = optimizer.solve(optimizer.parse(document), gap=0.05).plans[0].objectives["cost"]
    assert peak > 1.3 * min(load.values())
    assert all(0.3 <= row["capacity"] / peak <= 0.61 for row in tables["capabilities"])
    assert all(0.009 < row["sign_cost"] / spend < 0.06 for row in tables["contract_terms"])
