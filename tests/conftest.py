import gc

pytest_plugins = [
    f"tests.support.{name}"
    for name in ("clients", "programs", "site", "staged", "browser", "servers")
]


def pytest_collection_modifyitems(items):
    """The long files go first, so that no process is left with one at the end."""
    first = ("system", "browser")
    items.sort(key=lambda item: item.path.parent.name not in first)


def pytest_collection_finish():
    """As in the product's servers: no search for garbage goes through all that was imported."""
    gc.freeze()
