"""Tables that several models declare alike, apart from their values."""

from collections.abc import Iterable

from optimizer.modeling.common import PERIOD, PLAN_PERIOD, PRODUCT
from optimizer.tables.schema import UNLIMITED, Column, Matrix, Table, number, reference


def facility(name: str, help: str, *roles: str) -> Column:
    """A key that names a facility, of one of these roles if any are given."""
    return reference(name, "facilities", help, roles=roles)


def capacity(help: str) -> Column:
    return number("capacity", help, "units", default=UNLIMITED)


CUSTOMER = facility("customer", "Who orders.", "customer")
SUPPLIER = facility("supplier", "Who sells.", "supplier")


def demand_table(help: str, *values: Column) -> Table:
    """By customer, product and period. The first value is `quantity`."""
    columns = (CUSTOMER, PRODUCT, PERIOD, *values)
    return Table("demand", help, columns, matrix=Matrix("customer", "period", "quantity"))


def handling_table(help: str, site: Column, unit_cost: Column) -> Table:
    return Table("handling", help, (site, PRODUCT, PERIOD, unit_cost), need="optional")


def lanes_table(
    routes: str, legs: Iterable[tuple[str, str]], *columns: Column, name: str = "lanes"
) -> Table:
    """Lanes on these legs, each a pair of roles. A matrix of lanes gives the first value."""
    legs = tuple(legs)
    origins, destinations = (dict.fromkeys(roles) for roles in zip(*legs, strict=True))
    ends = (
        facility("origin", "Who ships.", *origins),
        facility("destination", "Who receives.", *destinations),
    )
    first_value = next(column.name for column in columns if not column.key)
    help = f"{routes} Without a row, there is no lane."
    matrix = Matrix("origin", "destination", first_value)
    return Table(name, help, (*ends, *columns), legs=legs, matrix=matrix)


def flows_table(help: str, *goods: Column, first: tuple[Column, ...] = ()) -> Table:
    """A plan's flows. With keys for the goods, it has periods too."""
    ends = facility("origin", "Who ships."), facility("destination", "Who receives.")
    keys = (*first, *ends, *goods, PLAN_PERIOD) if goods else ends
    return Table("flows", help, (*keys, number("quantity", "How much.", "units")))
