"""A module for each app. Its POLICY maps (who may read, who may write) to the names of routes."""

from tests.support.clients import ROLES

ANYONE = (None, *ROLES)
READERS = ROLES
EDITORS = ("analyst", "admin")
RUNNERS = ("analyst", "manager", "admin")
CHOOSERS = ("manager", "admin")
ADMINS = ("admin",)
