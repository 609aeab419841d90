"""The primal network simplex method (Ahuja, Magnanti and Orlin, "Network Flows", chapter 11).

The basis is a tree whose root is the last node. `side` is 1 for an arc at 0, -1 for one at its
capacity, and 0 for one in the tree.
"""

import numpy as np

from optimizer.solver.location.compiling import inner

# The rows of `tree`, which has a column for each node.
PARENT, ARC, DEPTH, CHILD, NEXT, PREVIOUS = range(6)
_ROUNDING = 1e-12


@inner
def improve(
    arcs: int,
    tail: np.ndarray,
    head: np.ndarray,
    cost: np.ndarray,
    room: np.ndarray,
    flow: np.ndarray,
    side: np.ndarray,
    tree: np.ndarray,
    price: np.ndarray,
) -> None:
    """Pivot a feasible flow, given with its tree's PARENT and ARC, to the cheapest one."""
    root = len(price) - 1
    for node in range(root + 1):
        tree[CHILD, node] = -1
    for node in range(root):
        _hang(tree, node, tree[PARENT, node])
    noise = 0.0
    for node in range(root):
        if room[tree[ARC, node]] < np.inf:
            noise = max(noise, 1e-14 * abs(cost[tree[ARC, node]]), 1e-30)
    price[root], tree[DEPTH, root] = 0.0, 0
    node = tree[CHILD, root]
    while node >= 0:
        _reprice(tree, node, head, cost, price)
        node = tree[NEXT, node]

    batch, at = 16 + int(np.sqrt(arcs)), 0
    for pivots in range(1, 20 * (arcs + root)):
        # Rounding can make pivots cycle, so ever larger savings count as noise in a long solve.
        noise *= 100 if pivots % (arcs + root) == 0 else 1
        entering, best, seen = -1, noise, 0
        while entering < 0 and seen < arcs:
            end = min(at + batch, arcs)
            for arc in range(np.uint32(at), np.uint32(end)):
                before, after = price[tail[arc]], price[head[arc]]
                saving = side[arc] * (after - before - cost[arc])
                if saving > best and saving > _ROUNDING * (abs(before) + abs(after)):
                    entering, best = int(np.int64(arc)), saving
            seen += end - at
            at = end if end < arcs else 0
        if entering < 0:
            return
        top = _pivot(np.int64(entering), tail, head, room, flow, side, tree)
        if top >= 0:
            _reprice(tree, top, head, cost, price)


@inner
def _pivot(
    entering: int,
    tail: np.ndarray,
    head: np.ndarray,
    room: np.ndarray,
    flow: np.ndarray,
    side: np.ndarray,
    tree: np.ndarray,
) -> int:
    """Send flow round the entering arc's cycle. Returns the top of the subtree that moved."""
    first, second = int(np.int64(tail[entering])), int(np.int64(head[entering]))
    if side[entering] < 0:
        first, second = second, first
    # Flow runs down the tree to `first`, and up from `second`. Of arcs that block alike, the last
    # on that way leaves, which is Cunningham's rule against cycling.
    down, up, down_room, up_room, down_cut, up_cut = first, second, np.inf, np.inf, -1, -1
    while down != up:
        if tree[DEPTH, down] >= tree[DEPTH, up]:
            arc = tree[ARC, down]
            spare = room[arc] - flow[arc] if head[arc] == down else flow[arc]
            if spare < down_room:
                down_room, down_cut = spare, down
            down = tree[PARENT, down]
        else:
            arc = tree[ARC, up]
            spare = flow[arc] if head[arc] == up else room[arc] - flow[arc]
            if spare <= up_room:
                up_room, up_cut = spare, up
            up = tree[PARENT, up]
    amount = max(min(room[entering], down_room, up_room), 0.0)
    flow[entering] += side[entering] * amount
    for node, sent in ((first, amount), (second, -amount)):
        while node != down:
            arc = tree[ARC, node]
            flow[arc] += sent if head[arc] == node else -sent
            node = tree[PARENT, node]

    if up_room <= amount:
        top, parent, cut = second, first, up_cut
    elif room[entering] <= amount:
        side[entering] = -side[entering]
        flow[entering] = room[entering] if side[entering] < 0 else 0.0
        return -1
    else:
        top, parent, cut = first, second, down_cut
    leaving = tree[ARC, cut]
    full = flow[leaving] > room[leaving] / 2
    side[entering], side[leaving], flow[leaving] = 0, 1 - 2 * full, room[leaving] if full else 0.0
    # The path from the entering arc to the leaving one is turned upside down.
    node, arc = top, entering
    while parent != cut:
        above, arc_above = tree[PARENT, node], tree[ARC, node]
        previous, following = tree[PREVIOUS, node], tree[NEXT, node]
        if previous < 0:
            tree[CHILD, above] = following
        else:
            tree[NEXT, previous] = following
        if following >= 0:
            tree[PREVIOUS, following] = previous
        _hang(tree, node, parent)
        tree[ARC, node] = arc
        node, parent, arc = above, node, arc_above
    return top


@inner
def _hang(tree: np.ndarray, node: int, parent: int) -> None:
    sibling = tree[CHILD, parent]
    tree[PARENT, node], tree[NEXT, node], tree[PREVIOUS, node] = parent, sibling, -1
    tree[CHILD, parent] = node
    if sibling >= 0:
        tree[PREVIOUS, sibling] = node


@inner
def _reprice(
    tree: np.ndarray, top: int, head: np.ndarray, cost: np.ndarray, price: np.ndarray
) -> None:
    """Set the depth and price of every node from `top` down."""
    node = top
    while True:
        parent, arc = tree[PARENT, node], tree[ARC, node]
        tree[DEPTH, node] = tree[DEPTH, parent] + 1
        price[node] = price[parent] + (cost[arc] if head[arc] == node else -cost[arc])
        if tree[CHILD, node] >= 0:
            node = tree[CHILD, node]
            continue
        while node != top and tree[NEXT, node] < 0:
            node = tree[PARENT, node]
        if node == top:
            return
        node = tree[NEXT, node]
