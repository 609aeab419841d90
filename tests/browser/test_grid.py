import pytest
from playwright.sync_api import expect

from tests.browser.grid import Grid
from tests.cases import case_document, two_producers
from tests.support.browser import assert_accessible


@pytest.fixture
def opened(site, page):
    """Opens a table of a new network, and gives its grid and a reader of the stored rows."""
    site.admit(page, "analyst")

    def open_table(table, document=None, query=""):
        grid = Grid(page)
        grid.network = network = site.upload(document or two_producers())
        grid.visit(f"{site.url}/networks/{network}/data/{table}/{query}")
        return (
            grid,
            lambda name=table: site.api().get(f"networks/{network}/").json()["tables"][name],
        )

    return open_table


def lane(origin, destination, unit_cost, **more):
    return {"origin": origin, "destination": destination, "unit_cost": unit_cost, **more}


def test_typing_is_saved_and_a_rejected_edit_keeps_what_was_typed(opened, page):
    grid, stored = opened("lanes")
    grid.select(1, 5)
    grid.type("1200,5\n-1\n7\n")
    expect(grid.problems).to_contain_text('Row 2, unit cost: "-1" must be at least 0.')
    expect(page.locator("#grid-status")).to_have_text("1 row not saved")
    expect(grid.column(5)).to_have_text(["1,200.5", "-1", "7"])
    assert [row["unit_cost"] for row in stored()] == [1200.5, 5, 7]
    assert_accessible(page)

    grid.problems.get_by_role("button", name="Row 2").click()
    grid.type("6\n")
    grid.saved()
    grid.press("Control+z", "Control+z")
    expect(grid.column(5)).to_have_text(["1,200.5", "5", "1"])
    grid.saved()

    # A new row: names are completed from their lists, and it may inherit its cost.
    page.get_by_role("button", name="Add row").click()
    expect(page.get_by_role("listbox").get_by_role("option")).to_have_text(
        ["Thriftproducer", "Swiftproducer", "Hubdistributor"]
    )
    assert_accessible(page)
    grid.type("sw\nh\t\tF\t\t3\n")
    expect(grid.cell(4, 5)).to_have_text("5")
    grid.saved()
    assert stored()[3] == {
        "origin": "Swift",
        "destination": "Hub",
        "period": "Feb",
        "delay_days": 3,
    }
    grid.press("Escape", "Tab")
    expect(page.get_by_role("button", name="Keys")).to_be_focused()


def test_a_block_from_excel_is_saved_whole_once_it_is_mended(opened, page):
    grid, stored = opened("lanes")
    grid.select(4, 1)
    grid.paste("Thrift\tHub\t\tJan\t1.234\t0,5\r\nSwift\tHup\t\tJan\t2\t\r\n")
    expect(grid.problems).to_contain_text('"Hup" is not in facilities. Did you mean "Hub"?')
    assert len(stored()) == 3
    grid.select(5, 2)
    grid.type("Hub\n")
    grid.saved()
    # The comma of 0,5 shows that 1.234 is over a thousand.
    assert stored()[3:] == [
        lane("Thrift", "Hub", 1234, period="Jan", delay_days=0.5),
        lane("Swift", "Hub", 2, period="Jan"),
    ]

    grid.select(6, 1)
    grid.paste("Unit cost (EUR)\tDestination\torigin\tPeriod\n9\tShop\tHub\tFeb\n")
    grid.saved()
    assert stored()[5] == lane("Hub", "Shop", 9, period="Feb")

    grid.select(1, 5)
    grid.press("Shift+ArrowDown", "Shift+ArrowDown", "Control+d")
    grid.saved()
    grid.press("Shift+Home")
    assert grid.copy()[0] == "Thrift\tHub\t\t\t2\nSwift\tHub\t\t\t2\nHub\tShop\t\t\t2"


def test_a_rename_reaches_every_row_and_a_delete_says_what_goes(opened, page):
    grid, stored = opened("facilities")
    grid.select(1, 1)
    grid.type("<b>x</b>\n=1+1\n")
    grid.saved()
    expect(grid.column(1)).to_have_text(["<b>x</b>", "=1+1", "Hub", "Shop"])
    assert [row["origin"] for row in stored("lanes")] == ["<b>x</b>", "=1+1", "Hub"]
    grid.press("ArrowUp")
    assert "mso-number-format" in grid.copy()[1]

    # Pasted back in another order, names stay with their rows.
    grid.press("ArrowUp")
    grid.paste("=1+1\tproducer\t7\nNew\tcustomer\t\n<b>x</b>\tproducer\t8\n")
    expect(grid.column(1)).to_have_text(["<b>x</b>", "=1+1", "Hub", "Shop", "New"])
    expect(grid.column(3)).to_have_text(["8", "7", "0", "", ""])
    grid.saved()
    grid.press("Control+z")
    expect(grid.column(3)).to_have_text(["10", "10", "0", ""])
    grid.press("ArrowDown")

    page.get_by_role("button", name="Move row Up").click()
    expect(grid.cell(1, 1)).to_have_text("=1+1")
    page.get_by_role("button", name="Delete row").click()
    dialog = page.get_by_role("dialog", name='Delete "=1+1"?')
    expect(dialog).to_contain_text(
        "2 rows of contract terms, 1 row of capabilities and 1 row of lanes"
    )
    assert_accessible(page)
    dialog.get_by_role("button", name="Delete").click()
    expect(grid.column(1)).to_have_text(["<b>x</b>", "Hub", "Shop"])
    expect(page.locator("#item-lanes")).to_contain_text("2")

    page.get_by_role("link", name="History", exact=True).click()
    page.get_by_role("link", name='Deleted "=1+1" with 4 rows').click()
    expect(page.get_by_role("group", name="Changed rows of lanes")).to_contain_text("removed")
    page.get_by_role("button", name="Undo this change").click()
    expect(page.get_by_text("The change is undone.")).to_be_visible()
    assert [row["origin"] for row in stored("lanes")] == ["<b>x</b>", "=1+1", "Hub"]
    assert_accessible(page)


def test_two_people_editing_one_cell_get_a_conflict(opened, site, page):
    grid, stored = opened("lanes")
    rows = f"networks/{grid.network}/tables/lanes/"
    first, second, _ = (row["id"] for row in site.api().get(rows).json()["results"])
    for row in (first, second):
        site.api().patch(f"{rows}{row}/", json={"unit_cost": 15})

    grid.select(1, 5)
    grid.type("3\n")
    expect(grid.problems).to_contain_text('Someone else has changed unit cost to "15"')
    expect(grid.cell(1, 5)).to_have_text("3")
    assert stored()[0]["unit_cost"] == 15
    page.get_by_role("button", name="Save mine anyway").click()
    grid.saved()

    grid.select(2, 5)
    grid.type("4\n")
    page.get_by_role("button", name="Keep theirs").click()
    expect(grid.column(5)).to_have_text(["3", "15", "1"])
    assert [row["unit_cost"] for row in stored()] == [3, 15, 1]


def test_a_long_table_is_paged_sorted_and_filtered_on_the_server(opened, page):
    document = two_producers()
    weeks = [f"W{number}" for number in range(1, 251)]
    document["tables"]["periods"] += [{"name": week} for week in weeks]
    demand = [{"customer": "Shop", "period": w, "quantity": n} for n, w in enumerate(weeks, 1)]
    document["tables"]["demand"] = demand
    grid, stored = opened("demand", document, "?row=199&column=quantity")
    expect(page.locator("#grid-pagers")).to_contain_text("101 to 200 of 250 rows")
    expect(grid.cell(99, 4)).to_be_focused()
    grid.paste("1001\n1002\n1003\n")
    grid.saved()
    assert [row["quantity"] for row in stored()[197:202]] == [198, 1001, 1002, 1003, 202]

    page.get_by_role("button", name="Filter").click()
    page.get_by_label("Filter by quantity").fill(">249")
    expect(grid.column(3)).to_have_text(["W199", "W200", "W201", "W250"])
    page.get_by_role("button", name="Quantity").click()
    expect(grid.column(3)).to_have_text(["W250", "W199", "W200", "W201"])
    page.reload()
    expect(grid.column(3)).to_have_text(["W250", "W199", "W200", "W201"])
    assert_accessible(page)

    grid.visit(page.url.split("?")[0] + "?rows=7,240&column=quantity")
    expect(grid.cell(1, 4)).to_be_focused()
    grid.press("Control+Delete")
    page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    expect(grid.column(3)).to_have_text(["W240"])


def test_the_matrix_adds_changes_and_removes_rows(opened, page):
    grid, stored = opened("demand", query="?view=matrix")
    expect(page.get_by_role("columnheader")).to_have_text(
        ["Quantityunits", "Every period", "Jan", "Feb"]
    )
    grid.select(1, 3)
    grid.type("25\n")
    grid.saved()
    grid.select(1, 1)
    grid.type("12\n")
    expect(grid.lines.first.get_by_role("gridcell")).to_have_text(["12", "12", "25"])
    assert stored() == [
        {"customer": "Shop", "quantity": 12},
        {"customer": "Shop", "period": "Feb", "quantity": 25},
    ]
    assert_accessible(page)
    grid.paste("\tFeb\tJan\nShop\t\t7\n")
    expect(grid.lines.first.get_by_role("gridcell")).to_have_text(["12", "7", "12"])
    grid.saved()
    assert stored()[1:] == [{"customer": "Shop", "period": "Jan", "quantity": 7}]

    grid.open("Lanes")
    page.get_by_role("link", name="Matrix").click()
    expect(grid.column(1)).to_have_text(["2", "5"])
    page.get_by_label("Leg").select_option("distributor to customer")
    expect(grid.column(1)).to_have_text(["1"])


def test_a_fuzzy_value_is_typed_whole_or_corner_by_corner(opened, page):
    grid, stored = opened("demand", case_document("resilience-3x3x3x4x5x2x1x3"))
    grid.select(1, 4)
    grid.type("8 / 10 / 13\n")
    grid.press("Enter")
    assert_accessible(page)
    page.get_by_label("Low", exact=True).fill("1")
    grid.type("\t2\t3\n")
    grid.saved()
    assert [row["quantity"] for row in stored()[:2]] == [[8, 10, 13], [1, 2, 3]]


def test_a_viewer_can_look_and_copy_but_not_edit(site, page):
    site.admit(page, "viewer")
    grid = Grid(page)
    page.set_viewport_size({"width": 768, "height": 1024})
    grid.visit(f"{site.url}/networks/{site.upload(two_producers())}/data/lanes/")
    grid.select(1, 5)
    grid.type("9\n")
    grid.press("Delete")
    assert grid.copy()[0] == "2"
    expect(grid.lines).to_have_count(3)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_paste_says_what_it_left_out_or_why_it_was_refused(opened, page):
    grid, stored = opened("demand")
    told = page.locator("#grid-pasted")
    grid.select(2, 1)
    grid.paste("Customer\tPeriod\tQuantity (thousands)\nShop\tJan\t5\n")
    expect(told).to_contain_text("Nothing was pasted")
    assert_accessible(page)
    grid.paste(
        "Customer\tPeriod\tQuantity\tShortage cost\nshop\tJan\t5\t9\nShop\tFeb\t7\nTotal\t\t12"
    )
    expect(told).to_contain_text("Line 4")
    # A rarely needed column appears once it holds a value.
    expect(grid.column(5)).to_have_text(["", "9", ""])
    grid.saved()
    assert [row["quantity"] for row in stored()] == [10, 5, 7]


def test_the_mouse_selects_and_any_character_starts_an_edit(opened, page):
    grid, _ = opened("facilities")
    grid.cell(3, 2).hover()
    page.mouse.down()
    grid.cell(2, 1).hover()
    page.mouse.up()
    expect(grid.cell(2, 1)).to_be_focused()
    assert grid.copy()[0] == "Swift\tproducer\nHub\tdistributor"
    page.get_by_role("rowheader", name="4", exact=True).click()
    assert grid.copy()[0].startswith("Shop\tcustomer\t")
    grid.press("Home")
    expect(page.locator("#grid [aria-selected]")).to_have_text(["Shop"])
    # Tabulator takes the codes of these characters for those of the arrow keys.
    grid.type("'t Hof (%&)\n")
    expect(grid.column(1)).to_have_text(["Thrift", "Swift", "Hub", "'t Hof (%&)"])
    grid.saved()


def test_a_long_paste_is_mended_where_it_is_wrong(opened):
    grid, stored = opened("products", query="?column=weight")
    grid.select(2, 1)
    grid.paste("".join(f"P{number}\t{'x' if number == 500 else 2}\n" for number in range(700)))
    grid.problems.get_by_role("button", name="New row 502").click()
    grid.type("3\n")
    grid.saved()
    assert [row["name"] for row in stored() if row.get("weight") == 3] == ["P500"]


def test_a_typed_place_fills_the_coordinates_and_says_which_town_it_took(opened, page):
    grid, stored = opened("facilities", query="?row=1&column=place")
    expect(page.locator("#grid-help")).to_contain_text("Its town")
    grid.type("Shiraz\n")
    expect(page.locator("#notices")).to_contain_text('"Shiraz" was taken as Shiraz, Fars, IR')
    expect(grid.lines.first).to_contain_text("29.61")
    grid.type("Springfield\n")
    expect(grid.problems).to_contain_text("Springfield, Missouri, US")
    assert ["latitude" in row for row in stored()] == [True, False, False, False]
