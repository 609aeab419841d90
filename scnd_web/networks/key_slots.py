"""Which of a stored row's keys, `key1` to `key6`, holds each reference of a table.

Stored rows are read by these entries, whatever the order of a schema's columns. Add only to the end
of an entry: to reorder or shorten one takes a data migration.
"""

KEY_SLOTS: dict[str, dict[str, tuple[str, ...]]] = {
    "contracts": {
        "contract_terms": ("facility", "period"),
        "capabilities": ("facility", "product", "period"),
        "lanes": ("origin", "destination", "product", "period", "mode"),
        "demand": ("customer", "product", "period"),
        "lane_rules": ("mode", "product"),
        "lane_limits": ("origin", "destination", "mode", "period"),
        "sizes": ("facility",),
        "stock": ("facility", "product"),
        "recipes": ("facility", "product", "material"),
        "site_counts": ("period",),
    },
    "resilience": {
        "recipes": ("product", "material"),
        "sizes": ("facility",),
        "offers": ("supplier", "material", "period"),
        "handling": ("facility", "product", "period"),
        "supply_lanes": ("origin", "destination", "material", "period"),
        "lanes": ("origin", "destination", "product", "period"),
        "demand": ("customer", "product", "period"),
        "disruptions": ("facility",),
    },
    "closed_loop": {
        "sizes": ("facility",),
        "lanes": ("origin", "destination"),
        "repairs": ("facility", "part"),
    },
    "sourcing": {
        "demand": ("product", "period"),
        "offers": ("supplier", "product"),
    },
    "distribution": {
        "grades": ("product",),
        "rates": ("product", "period"),
        "handling": ("facility", "product", "period"),
        "lanes": ("origin", "destination"),
        "stores": ("facility",),
        "budgets": ("customer", "period"),
        "demand": ("customer", "product", "period"),
        "offers": ("facility", "product", "grade", "period"),
    },
}
