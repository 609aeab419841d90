import gc

pytest_plugins = [
    f"tests.support.{name}"
    for name in ("clients", "programs", "site", "staged", "browser", "servers")
]


def pytest_collection_modifyitems(items):
    """The long files go first, so that no process is left with one at the end."""
    first = {"system", "browser", "test_odd_values", "test_permissions", "test_worked_example"}
    items.sort(key=lambda item: first.isdisjoint((item.path.parent.name, item.path.stem)))


def pytest_collection_finish():
    """As in the product's servers: no search for garbage goes through all that was imported."""
    gc.freeze()
