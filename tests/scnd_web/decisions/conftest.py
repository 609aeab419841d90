import pytest

from tests.optimizer.analysis.choices import three_plans
from tests.support.runs import solved_run


@pytest.fixture
def run(db):
    return solved_run(three_plans(), gap=0)


@pytest.fixture
def plans(run):
    """Plan ids by number."""
    return {plan.number: plan.pk for plan in run.plans.all()}


@pytest.fixture
def manager(api_as):
    """Calls REST as a manager, checks the status, and gives the answer's JSON."""
    client = api_as("manager")

    def call(method, route, data=None, status=200, **options):
        response = getattr(client, method)(f"/api/v1/{route}", data, **options)
        assert response.status_code == status, response.content
        return response.json() if response.content else None

    return call
