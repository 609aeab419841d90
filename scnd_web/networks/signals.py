"""News of changes to a network, for the apps that build on this one."""

from django.dispatch import Signal

# Sent inside the edit's transaction, with `network`, `table` and `names`, which maps old to new.
# A name that another row keeps, such as a size of two sites, is not in `names`: `rows` has the
# row before and after for every name that changed.
renamed = Signal()
# Sent with `network` just before it is deleted, while its row is locked. It may yet be restored.
deleting = Signal()
# The same, just before a deleted network is erased for good.
erasing = Signal()
# Sent with `network`, the original, and `copy`, inside the transaction that creates the copy.
copied = Signal()
