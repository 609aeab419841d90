"""A contracts network that fills every column of every table but the experts'."""


def full_network():
    made = {"agility": 0.5, "values": 0.25, "unit_cost": 2, "emissions": 1, "capacity_use": 2}
    by_distance = {"cost_per_distance": 0.1, "emissions_per_distance": 0.2}
    last_leg = {"origin": "Hub", "destination": "Shop"}
    return {
        "format": 1,
        "model": "contracts",
        "name": "Everything",
        "settings": {
            "delay_cost_per_day": 1,
            "whole_units": False,
            "currency": "EUR",
            "objectives": "emissions, cost",
            "single_source": True,
            "distance_unit": "mi",
        },
        "tables": {
            "periods": [{"name": "Jan"}, {"name": "Feb"}],
            "products": [{"name": "Bread", "weight": 0.5}, {"name": "Flour"}, {"name": "Wheat"}],
            "facilities": [
                {"name": "Mill", "role": "producer", "latitude": 50, "longitude": 8},
                {"name": "Oven", "role": "producer", "latitude": 51, "longitude": 8}
                | {"min_shipment": 1, "under_contract": True, "capacity": 900, "group": "North"},
                {"name": "Hub", "role": "distributor", "latitude": 52, "longitude": 8}
                | {"group": "North"},
                {"name": "Shop", "role": "customer", "latitude": 53, "longitude": 8}
                | {"place": "Oldenburg, DE"},
            ],
            "contract_terms": [
                {"facility": "Oven", "period": "Jan", "sign_cost": 5, "cancel_cost": 4}
                | {"rule": "required", "keep_cost": 3, "emissions": 2}
            ],
            "capabilities": [
                {"facility": "Mill"},
                {"facility": "Oven", "product": "Bread", "period": "Jan", "capacity": 90} | made,
                {"facility": "Hub"},
            ],
            "lanes": [
                {"origin": "Mill", "destination": "Oven", "product": "Flour", "unit_cost": 1},
                last_leg | {"period": "Feb", "mode": "Rail", "closed": True},
                last_leg
                | {"mode": "Road", "unit_cost": 2, "delay_days": 1, "distance": 80, "emissions": 3}
                | by_distance,
                {"origin": "Oven", "destination": "Hub", "delay_days": 2},
            ],
            "demand": [
                {"customer": "Shop", "product": "Bread", "period": "Jan", "quantity": 10}
                | {"shortage_cost": 99}
            ],
            "modes": [{"name": "Road"}, {"name": "Rail"}],
            "lane_rules": [
                {"origin_role": "producer", "destination_role": "distributor"},
                {"origin_role": "distributor", "destination_role": "customer", "mode": "Rail"}
                | {"product": "Bread", "unit_cost": 1, "detour": 1.2, "max_distance": 500}
                | {"distance_per_day": 300}
                | by_distance,
            ],
            "lane_limits": [last_leg | {"mode": "Rail", "period": "Jan", "capacity": 40}],
            "sizes": [
                {"facility": "Oven", "size": "Large", "capacity": 500, "keep_cost": 7},
                {"facility": "Hub", "size": "Large", "capacity": 400},
            ],
            "stock": [
                {"facility": "Hub", "product": "Bread", "holding_cost": 1, "capacity": 30}
                | {"opening": 2, "closing": 1}
            ],
            "recipes": [
                {"facility": "Oven", "product": "Bread", "material": "Flour", "quantity": 0.4},
                {"facility": "Mill", "product": "Flour", "material": "Wheat", "quantity": 1.25},
            ],
            "site_counts": [
                {"group": "North", "period": "Jan", "least": 1, "most": 2},
                {"group": "producer", "most": 2},
            ],
            "service": [{"within": 0, "share": 0}, {"within": 100.5, "share": 0.5}],
            "limits": [{"measure": "shortage", "value": 5}],
        },
    }
