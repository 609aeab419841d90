"""What planners call our columns, tables and roles."""

import re
from functools import cache, lru_cache

from optimizer.files.lookalikes import plain_name
from optimizer.tables.schema import Column, Table

_SITES = (
    "facility, site, plant, factory, warehouse, depot, dc, wh, location, partner, supplier, "
    "vendor, werk, standort, usine, planta, کارخانه, انبار, تسهیل"
)
_CUSTOMERS = (
    "customer, client, cust, market, store, shop, retailer, account, buyer, ship to, sold to, "
    "kunde, cliente, مشتری, بازار, فروشگاه"
)
_PRODUCTS = "product, sku, item, article, goods, commodity, artikel, produit, producto, کالا, محصول"
_PERIODS = (
    "period, month, week, quarter, year, date, day, monat, datum, mois, fecha, mes, "
    "دوره, ماه, تاریخ, سال"
)
_TOWNS = "city, town, stadt, ville, ciudad, شهر"
_FIXED = "fixed cost, fixed costs, fixed, rent, overhead, fixkosten, هزینه ثابت"
_DAYS = "lead time, transit time, transit days, transit, days"
_COLUMNS = {
    "facility": _SITES,
    "supplier": "vendor, source, lieferant, fournisseur, proveedor, تامین کننده",
    "customer": f"{_CUSTOMERS}, name, {_TOWNS}, destination, location, country",
    "origin": f"from, orig, source, shipper, ship from, von, origen, origine, مبدا, از, {_SITES}",
    "destination": f"to, dest, target, end, receiver, nach, destino, مقصد, به, {_CUSTOMERS}",
    "product": _PRODUCTS,
    "material": "component, ingredient, raw material, part, input, ماده",
    "period": _PERIODS,
    "mode": "transport mode, vehicle, means",
    "size": "option, level, tier",
    "role": "type, kind, echelon, typ, tipo, نقش, نوع",
    "place": _TOWNS,
    "place_region": "state, province, region, county, bundesland, provincia, استان",
    "place_country": "country, land, pays, país, کشور",
    "latitude": "lat, breitengrad, latitud, عرض جغرافیایی",
    "longitude": "lon, lng, long, längengrad, longitud, طول جغرافیایی",
    "quantity": (
        "qty, quant, demand, units, volume, forecast, pieces, pcs, cases, pallets, tonnes, tons, "
        "menge, bedarf, quantité, demande, cantidad, demanda, تقاضا, مقدار, تعداد"
    ),
    "demand_mean": "demand, qty, quantity",
    "capacity": "cap, throughput, max output, supply, kapazität, capacité, capacidad, ظرفیت",
    "unit_cost": (
        "cost per unit, variable cost, variable costs, cost, costs, rate, freight, tariff, "
        "kosten, coût, costo, coste, هزینه, کرایه"
    ),
    "cost_per_distance": "cost per km, cost per mile, rate per km, rate per mile, per km, per mile",
    "price": "unit price, preis, prix, precio, قیمت",
    "keep_cost": _FIXED,
    "fixed_cost": _FIXED,
    "sign_cost": "opening cost, setup cost, set up cost",
    "cancel_cost": "closing cost, closure cost",
    "holding_cost": "storage cost, carrying cost, inventory cost",
    "shortage_cost": "penalty, lost sale cost, stockout cost",
    "distance": "dist, km, miles, mileage, entfernung, distancia, فاصله, مسافت",
    "delay_days": f"delay, {_DAYS}",
    "delivery_days": _DAYS,
    "emissions": "co2, co2e, carbon, ghg",
    "weight": "kg, mass, gewicht, poids, peso, وزن",
    "min_shipment": "minimum order, moq",
}
# What a list of each table's names is headed with.
_NAMES = {
    "facilities": f"{_SITES}, {_CUSTOMERS}, {_TOWNS}, نام",
    "products": f"{_PRODUCTS}, نام",
    "periods": _PERIODS,
}
_TABLES = {
    "facilities": "sites, locations, plants, warehouses, customers, stores, towns, cities",
    "lanes": "freight, transport, shipping, routes, rates, distances",
    "demand": "orders, order, sales, forecast, تقاضا",
    "products": "skus, items",
}
# Each word stands for the first of these roles that the column takes.
_ROLES = {
    "producer, plant, supplier": "plant, factory, producer, manufacturer, mill, werk, کارخانه",
    "supplier, producer": "supplier, vendor, تامین کننده",
    "warehouse, distributor, distribution": "warehouse, wh, depot, lager, انبار",
    "distributor, distribution": (
        "dc, distributor, distribution centre, distribution center, hub, cross dock, توزیع کننده"
    ),
    "customer": _CUSTOMERS,
}
IDENTIFIERS = ("id", "index", "code", "no", "nr", "number", "node")
SIZES = frozenset(["low", "medium", "high", "small", "large", "big", "s", "m", "l", "xl"])


@lru_cache(maxsize=4096)
def words_of(heading: str) -> str:
    """A heading's words between single spaces, so that "Unit_Qty" and "UnitQty" are alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", heading[:200].replace("/", " per "))
    return " ".join(map(plain_name, spaced.split()))


@cache
def _listed(text: str) -> tuple[str, ...]:
    return tuple(words_of(each) for each in text.split(",") if each.strip())


def synonyms(table: Table, column: Column) -> tuple[str, ...]:
    """The column's own name first, and then the likelier words before the others."""
    others = _NAMES.get(table.name) if column.name == "name" else _COLUMNS.get(column.name)
    return _listed(f"{column.name}, {others or ''}")


def table_synonyms(table: Table) -> tuple[str, ...]:
    return _listed(f"{table.name}, {_TABLES.get(table.name, '')}")


def is_heading_word(cell: object) -> bool:
    return isinstance(cell, str) and words_of(cell) in _heading_words()


@cache
def _heading_words() -> frozenset[str]:
    return frozenset(_listed(", ".join([*_COLUMNS, *_COLUMNS.values()])))


@lru_cache(maxsize=16384)
def likeness(text: str, words: tuple[str, ...]) -> float:
    """From 0 to about 4: how surely a heading says one of the words."""
    whole, bare = words_of(text), words_of(re.sub(r"[(\[].*", "", text, flags=re.DOTALL))
    best = 0.0
    for rank, word in enumerate(words):
        if word.replace(" ", "") in (whole.replace(" ", ""), bare.replace(" ", "")):
            best = max(best, (3 if rank else 4) - rank / 200)
        elif f" {word} " in f" {whole} ":
            # "Fixed cost" says more than "cost", and a unit in brackets less than the heading.
            said = 2 + word.count(" ") / 2 if f" {word} " in f" {bare} " else 1
            best = max(best, min(said, 2.7) - rank / 100)
    return best


def role_named(text: str, roles: tuple[str, ...]) -> str | None:
    """The role that a word such as "DC" or "Stores" stands for."""
    words = words_of(text)
    said = f" {words} {words.removesuffix('s')} "
    found: set[str | None] = {role for role in roles if f" {words_of(role)} " in said}
    for meant, listed in () if found else _ROLES.items():
        if any(f" {word} " in said for word in _listed(listed)):
            found.add(next((role for role in meant.split(", ") if role in roles), None))
    return found.pop() if len(found) == 1 else None
