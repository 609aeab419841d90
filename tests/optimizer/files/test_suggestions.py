import pytest

from optimizer.core.errors import nearest

KNOWN = ["sign_cost", "cancel_cost", "unit_cost", "min_shipment", "most", "Shop 1", "latitude"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Cancel Cost", "cancel_cost"),
        ("cancle_cost", "cancel_cost"),
        ("signcosts", "sign_cost"),
        ("cost", "unit_cost"),
        ("Shpo 1", "Shop 1"),
        ("lat", "latitude"),
        *((text, None) for text in ("keep_cost", "size_cost", "max_shipment", "Shop 2", "Shop 12")),
        *((text, None) for text in ("longitude", "host", "")),
    ],
)
def test_only_a_slip_of_the_hand_draws_a_suggestion(typed, meant):
    assert nearest(typed, KNOWN) == meant
