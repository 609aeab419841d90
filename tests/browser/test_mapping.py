"""An analyst brings a workbook of their own, and next month's export after it."""

import re
from datetime import datetime

from playwright.sync_api import expect

from tests.optimizer.files.mapping.mapped import xlsx
from tests.support.browser import assert_accessible

FREIGHT = [
    ["Per pallet of 20"],
    [None, "Chile", "Peru", "Budget"],
    ["Chile", 20, 100, 5],
    ["Peru", 80, 40, 5],
]


def workbook(name, *orders):
    lines = [
        [n, datetime(2027, month, 9), who, units] for n, (month, who, units) in enumerate(orders)
    ]
    data = xlsx(Freight=FREIGHT, Orders=[["Order no", "Shipped", "Sold to", "Pcs"], *lines])
    return {"name": name, "mimeType": "application/octet-stream", "buffer": data}


def test_a_workbook_is_mapped_and_the_next_one_loads_in_one_step(site, page):
    site.login(page, "analyst")
    page.get_by_role("link", name="Upload", exact=True).click()
    orders = [(1, "Chile", 5), (1, "Chile", 7), (2, "Peru", 3)]
    page.get_by_label("Choose a file").set_input_files(workbook("Andes.xlsx", *orders))
    preview = page.locator("#outcome")
    expect(page.get_by_label("Layout")).to_have_value("matrix")
    expect(page.get_by_role("group", name="Origin").get_by_label("Suffix")).to_have_value("plant")
    expect(preview).to_contain_text("Budget")
    page.get_by_label("Leave out Budget").press("Space")
    expect(preview).to_contain_text('Left out: "Budget"')
    scale = page.get_by_role("group", name="Unit cost").get_by_label("Times")
    scale.fill("1/0")
    expect(preview).to_contain_text("is not a factor")
    scale.fill("1/20")
    # Enter only brings the preview up to date.
    scale.press("Enter")
    expect(preview.get_by_role("row", name="Chile plant Peru 5")).to_be_visible()
    expect(scale).to_be_focused()
    assert_accessible(page)

    page.get_by_role("button", name="Fill another table").press("Enter")
    expect(page.get_by_label("Fills")).to_be_focused()
    expect(page.get_by_label("Sheet", exact=True)).to_have_value("Orders")
    expect(preview.get_by_role("row", name="Chile Jan 2027 12")).to_be_visible()
    page.get_by_role("button", name="Create network").click()
    page.wait_for_url(re.compile(r"/networks/\d+/$"))
    route = page.url.removeprefix(f"{site.url}/")

    page.get_by_role("button", name="Manage").click()
    page.get_by_role("link", name="Import a file").click()
    page.get_by_label("Choose a file").set_input_files(
        workbook("March.xlsx", (2, "Peru", 4), (3, "Peru", 9))
    )
    expect(preview.locator("summary").filter(has_text="Demand")).to_contain_text(
        "1 added 1 changed"
    )
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("The file is imported.")).to_be_visible()

    tables = site.api().get(route).json()["tables"]
    assert [row["unit_cost"] for row in tables["lanes"]] == [1, 5, 4, 2]
    assert [tuple(row.values()) for row in tables["demand"]] == [
        ("Chile", "Jan 2027", 12),
        ("Peru", "Feb 2027", 4),
        ("Peru", "Mar 2027", 9),
    ]

    # A file in our own layout with a new name gets its problem, and the offer of a mapping.
    page.goto(f"{site.url}/{route}data/demand/import/")
    ours = {"name": "a.csv", "mimeType": "text/csv", "buffer": b"customer,quantity\nBolivia,1\n"}
    page.get_by_label("Choose a file").set_input_files(ours)
    page.get_by_role("button", name="Map its columns").click()
    expect(preview.locator("summary").filter(has_text="Facilities")).to_contain_text("Bolivia")
