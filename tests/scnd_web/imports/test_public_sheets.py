"""Other people's spreadsheets as they saved them, by page, REST and command."""

import json
import shlex
from collections import Counter

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from typer.testing import CliRunner

import optimizer
from scnd_web.cli.importing import app
from scnd_web.networks import services
from tests.cases import shared_path
from tests.scnd_web.imports.pages import MappingPage, sent

# For each file: the factors that no guess could know, and its options on the command line.
SHEETS = {
    "freight_costs.xlsx": (
        {"unit_cost": "1/1000"},
        [
            "--table lanes --across destination --value unit_cost --suffix origin=plant "
            "--scale unit_cost=0.001"
        ],
    ),
    "capacity.xlsx": (
        {},
        [
            "--table sizes --across size --value capacity --suffix facility=plant "
            "--scale capacity=1000"
        ],
    ),
    "demand.xlsx": ({}, ["--table demand"]),
    "data49UFLP.xls": (
        {"longitude": "-1"},
        [
            "--table facilities --map name=index --map latitude=lat --map longitude=lon "
            "--set role=customer --scale longitude=-1",
            "--table demand --map customer=index --fractions allow",
        ],
    ),
    "SupplyChainLogisticsProblems.xlsx": (
        {},
        [
            "--table demand --map product=Product_ID --map period=Order_Date --sum "
            "--periods months --create customer --create product --create period"
        ],
    ),
}


@pytest.fixture(params=["page", "rest", "command"])
def load(request, client, api_as, tmp_path):
    def by_command(network, paths):
        optimizer.write(network, into := tmp_path / "network.json")
        for path in paths:
            for options in SHEETS[path.name][1]:
                arguments = [str(path), "--into", str(into), *shlex.split(options)]
                assert CliRunner().invoke(app, arguments, catch_exceptions=False).exit_code == 0
        return optimizer.read(into)

    def by_page(url, path, scale):
        page = MappingPage(client, sent(client, f"{url}import/", path.read_bytes(), path.name))
        assert (
            page.save({f"scale.{name}": factor for name, factor in scale.items()}).status_code
            == 302
        )

    def by_rest(url, path, scale):
        def post(route, **parts):
            form = {"file": SimpleUploadedFile(path.name, path.read_bytes()), **parts}
            return api_as("analyst").post(f"/api/v1{url}{route}", form, format="multipart")

        mapping = post("imports/guess/").json()["mapping"]
        mapping["feeds"][0].setdefault("scale", {}).update(scale)
        assert post("imports/", mapping=json.dumps(mapping)).status_code == 200

    def load(document, *names):
        network, paths = (
            optimizer.parse(document),
            [shared_path(f"public/sheets/{n}") for n in names],
        )
        if request.param == "command":
            return by_command(network, paths)
        stored, send = (
            services.create_network(network),
            by_page if request.param == "page" else by_rest,
        )
        for path in paths:
            send(f"/networks/{stored.pk}/", path, SHEETS[path.name][0])
        return services.load_network(stored)

    return load


def test_sacis_three_sheets_give_his_network_and_its_published_cost(load):
    published = optimizer.read(shared_path("public/real/saci-world-plants.json"))
    lacking = published.to_document()
    del lacking["tables"]["lanes"], lacking["tables"]["demand"]
    lacking["tables"]["sizes"] = [row | {"capacity": 0} for row in lacking["tables"]["sizes"]]
    network = load(lacking, "freight_costs.xlsx", "capacity.xlsx", "demand.xlsx")
    assert network.to_document() == published.to_document()
    best = optimizer.solve(network, points=2, gap=0).plans[0]
    assert best.objectives["cost"] == pytest.approx(92_981_000)


def test_daskins_towns_become_customers_with_demand(load):
    network = load({"model": "contracts"}, "data49UFLP.xls")
    sacramento = {"name": "1", "role": "customer", "latitude": 38.56685, "longitude": -121.46736}
    assert network.rows("facilities")[0] == sacramento and len(network.rows("demand")) == 49
    # The 1990 census of the 48 states and the District of Columbia, in hundreds of thousands.
    assert sum(row["quantity"] for row in network.rows("demand")) == pytest.approx(2470.51601)


@pytest.fixture(scope="module")
def order_sums():
    path = shared_path("public/sheets/SupplyChainLogisticsProblems.xlsx")
    sums = Counter()
    for row in openpyxl.load_workbook(path, read_only=True)["OrderList"].iter_rows(
        2, values_only=True
    ):
        sums[row[8], str(row[9]), f"{row[1]:%b %Y}"] += row[12]
    return sums


def test_the_orders_are_summed_into_demand(load, order_sums):
    demand = load({"model": "contracts"}, "SupplyChainLogisticsProblems.xlsx").rows("demand")
    assert {(r["customer"], r["product"], r["period"]): r["quantity"] for r in demand} == order_sums
