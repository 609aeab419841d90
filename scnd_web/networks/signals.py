"""News of changes to a network, for the apps that build on this one."""

from django.dispatch import Signal

# Sent inside the edit's transaction, with `network`, `table` and `names`, which maps old to new.
renamed = Signal()
# Sent with `network` just before it is deleted, while its row is locked.
deleting = Signal()
