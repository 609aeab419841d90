import pytest

import optimizer
from scnd_web.networks.services import create_network
from tests.cases import two_producers


@pytest.fixture
def network(db):
    return create_network(optimizer.parse(two_producers()))


@pytest.fixture
def client(client_as):
    return client_as("analyst")
