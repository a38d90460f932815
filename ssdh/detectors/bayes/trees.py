"""Samples of the tree of infections from the source to the reports, grown report by report."""

from typing import NamedTuple

import numpy as np

from ssdh.arrays import Floats, Indices, Integers, Mask
from ssdh.compiled import inner_kernel, lean_kernel, prefetch
from ssdh.detectors.bayes.branching import Messages, Tables
from ssdh.detectors.bayes.model import Claim, Scene

# A row of a tree. PARENT is a row number; CLAIM is the number of the report that the row bears out.
NODE, STEP, PARENT, GROUP, CLAIM = range(5)
COLUMNS = 5
NONE = -1


class Forest(NamedTuple):
    rows: Indices
    """[tree, row, column]. Row 0 is the source; a tree with no rows believes no report."""
    sizes: Indices
    log_weights: Floats
    families: Indices
    """Equal for trees that resampling copied from one first draw."""


class _Scratch(NamedTuple):
    options: Floats
    """The weight of each way to branch off a tree."""
    settled: Indices
    """For each option, its group if that is settled, else NONE."""
    first_option: Indices
    """By row, where its options would begin if it had one for every step."""
    in_tree: Indices
    """By node, the last tree that held it."""
    weights: Floats
    root_ladder: Floats
    root_boost: Floats


def log_chances(scene: Scene, tables: Tables, forest: Forest, entry: Floats, rate: float) -> Floats:
    """Each tree's chance by the tables, without the chances of the reports themselves."""
    result = np.zeros(len(forest.sizes))
    counted = np.full((forest.rows.shape[1], len(entry)), NONE)
    _add_log_chances(scene, tables, forest, entry, rate, counted, result)
    return result


@lean_kernel
def _add_log_chances(
    scene: Scene,
    tables: Tables,
    forest: Forest,
    entry: Floats,
    rate: float,
    counted: Integers,
    result: Floats,
) -> None:
    for index in range(len(result)):
        tree, product = forest.rows[index], 1.0
        for row in range(forest.sizes[index]):
            node, step, parent = tree[row, NODE], tree[row, STEP], tree[row, PARENT]
            product *= tables.lineage[step, node]
            if tree[row, CLAIM] == NONE:
                product *= tables.passable[step, node]
            if row == 0:
                prior = scene.onset_prior[step] * scene.source_odds[node]
                product *= prior + entry[step] * scene.groups_outside[node]
            else:
                product *= rate / tables.exposure[step, node]
                if counted[parent, step] != index:
                    counted[parent, step] = index
                    product *= tables.choice[step, tree[parent, NODE]]
                    product *= tables.group[step, tree[row, GROUP]]
            if product < 1e-100:
                result[index] += np.log(product)
                product = 1.0
        result[index] += np.log(product)


def regroup(forest: Forest, old: Floats, new: Floats) -> None:
    """Update the weights for a change in `Tables.group` alone."""
    _regroup(forest, old, new, old != new, np.full((forest.rows.shape[1], len(old)), NONE))


@lean_kernel
def _regroup(forest: Forest, old: Floats, new: Floats, changed: Mask, counted: Integers) -> None:
    for index in range(len(forest.sizes)):
        tree, ratio = forest.rows[index], 1.0
        _fetch_next(forest, index)
        for row in range(np.uint64(1), np.uint64(forest.sizes[index])):
            step, group = np.uint32(tree[row, STEP]), np.uint32(tree[row, GROUP])
            if changed[step, group] and counted[tree[row, PARENT], step] != index:
                counted[tree[row, PARENT], step] = index
                ratio *= new[step, group] / old[step, group]
                if not 1e-100 < ratio < 1e100:
                    forest.log_weights[index] += np.log(ratio)
                    ratio = 1.0
        forest.log_weights[index] += np.log(ratio)


def add_claim(
    scene: Scene,
    tables: Tables,
    messages: Messages,
    forest: Forest,
    claim: Claim,
    number: int,
    roots: Floats,
    earliest: int,
    rate: float,
    rng: np.random.Generator,
) -> None:
    """Give each tree a chain to this report, or call the report false, and update its weight.

    `roots[step, node]` is the weight of starting an empty tree there. `messages` reach back to
    step `earliest`.
    """
    steps, places, nodes = (
        claim.step + 1,
        forest.rows.shape[1] * (claim.step + 1),
        len(scene.reported_at),
    )
    scratch = _Scratch(
        np.zeros(places),
        np.empty(places, dtype=np.int32),
        np.empty(forest.rows.shape[1], dtype=np.int32),
        np.full(nodes, NONE, dtype=np.int32),
        np.empty(max(nodes, messages.chosen.shape[1], steps)),
        np.empty(roots.size),
        np.empty(len(roots)),
    )
    _extend(scene, tables, messages, forest, claim, number, roots, earliest, rate, rng, scratch)


@lean_kernel
def _extend(
    scene: Scene,
    tables: Tables,
    messages: Messages,
    forest: Forest,
    claim: Claim,
    number: int,
    roots: Floats,
    earliest: int,
    rate: float,
    rng: np.random.Generator,
    scratch: _Scratch,
) -> None:
    rows, sizes, log_weights, _ = forest
    options, settled, first_option, in_tree, weights, root_ladder, root_boost = scratch
    root_total = _fill_ladder(roots, root_ladder, root_boost)
    for index in range(len(sizes)):
        tree, size, count = rows[index], sizes[index], 0
        _fetch_next(forest, index)
        for row in range(np.uint64(size)):
            in_tree[np.uint32(tree[row, NODE])] = index
        if in_tree[claim.node] == index:
            total = 0.0
        elif size == 0:
            total = root_total
        else:
            count, by_named = _list_options(messages, claim, tree, size, earliest, scratch)
            total = _weigh_options(claim, size, count, by_named, scratch)
        # Doubt is tried more often than it deserves, so that it is there if later reports agree.
        doubt = np.sqrt(claim.if_false) / (np.sqrt(claim.if_false) + np.sqrt(total))
        doubt = min(doubt, 0.5) if total > 0 else 1.0
        if rng.random() < doubt:
            log_weights[index] += np.log(claim.if_false / doubt)
            continue

        weight = total / (1 - doubt)
        if size == 0:
            # One draw from each slice of the ladder covers the possible sources evenly.
            draw = (index * 0.6180339887498949 + 0.5 / len(sizes)) % 1
            step, node = divmod(_rung(root_ladder, draw * root_ladder[-1]), roots.shape[1])
            weight *= root_boost[step]
            _write_row(tree, 0, node, step, NONE, NONE)
            in_tree[node], size = index, 1
            if node != claim.node:
                count = _list_options(messages, claim, tree, size, earliest, scratch)[0]
                total = _sum(options[:count])
        if in_tree[claim.node] != index:
            option = _pick(options, count, total * rng.random())
            parent = 0
            while parent + 1 < size and option > first_option[parent] + claim.step:
                parent += 1
            branch = (parent, option - first_option[parent], settled[option])
            factor, size = _grow_chain(
                scene, tables, messages, claim, tree, size, branch,
                in_tree, index, weights, rate, rng,
            )  # fmt: skip
            weight *= factor / options[option]
        if weight > 0:
            tree[size - 1, CLAIM], sizes[index] = number, size
        log_weights[index] += np.log(weight)


@lean_kernel
def _fill_ladder(roots: Floats, ladder: Floats, boost: Floats) -> float:
    """Running sums to draw a root by, favouring unlikely onsets, and the weights that undo that."""
    steps, nodes = roots.shape
    total = height = 0.0
    for step in range(steps):
        mass = _sum(roots[step])
        total += mass
        boost[step] = np.sqrt(mass)
        for node in range(nodes):
            height += roots[step, node] / boost[step] if mass > 0 else 0.0
            ladder[step * nodes + node] = height
    for step in range(steps):
        boost[step] *= height / total
    return total


@inner_kernel
def _list_options(
    messages: Messages, claim: Claim, tree: Indices, size: int, earliest: int, scratch: _Scratch
) -> tuple[int, int]:
    """List each row's later steps as options. Returns how many, and which is the claim's own."""
    options, settled, first_option = scratch.options, scratch.settled, scratch.first_option
    count, by_named = 0, NONE
    for row in range(np.uint64(size)):
        node, step = np.uint32(tree[row, NODE]), tree[row, STEP]
        first = max(step + 1, earliest)
        first_option[row] = count - first
        while first <= claim.step:
            options[np.uint64(count)] = messages.spreading[np.uint32(first), node]
            settled[np.uint64(count)] = NONE
            first, count = first + 1, count + 1
        if node == claim.infector and step < claim.step:
            by_named = count - 1
    # A node chooses one group a step, so where it has infected someone the group is settled.
    for row in range(np.uint64(1), np.uint64(size)):
        step, parent = np.uint32(tree[row, STEP]), np.uint32(tree[row, PARENT])
        if step < earliest:
            continue
        option, group = np.uint32(first_option[parent] + step), np.uint32(tree[row, GROUP])
        weight = messages.chosen[step, group]
        if weight > 0:
            if settled[option] == NONE:
                spreader = np.uint32(tree[parent, NODE])
                weight -= messages.infected[step, spreader]
                if step == claim.step:
                    weight *= claim.if_named if spreader == claim.infector else claim.if_other
            else:
                weight = options[option]
            weight = max(weight - messages.infected[step, np.uint32(tree[row, NODE])], 0.0)
        options[option], settled[option] = weight, group
    return count, by_named


@inner_kernel
def _weigh_options(claim: Claim, size: int, count: int, by_named: int, scratch: _Scratch) -> float:
    """Their sum. With the named infector in the tree, longer chains would mostly run into it."""
    options = scratch.options
    if by_named != NONE and options[by_named] > 0:
        first = 0
        for row in range(size):
            last = scratch.first_option[row] + claim.step
            for option in range(first, last):
                options[option] *= claim.if_other / claim.if_named
            first = last + 1
    return _sum(options[:count])


@inner_kernel
def _grow_chain(
    scene: Scene,
    tables: Tables,
    messages: Messages,
    claim: Claim,
    tree: Indices,
    size: int,
    branch: tuple[int, int, int],
    in_tree: Indices,
    stamp: int,
    scratch: Floats,
    rate: float,
    rng: np.random.Generator,
) -> tuple[float, int]:
    """Walk from a row to the reporter. Returns chance over chance of drawing, and the new size."""
    (row, step, group), factor = branch, 1.0
    while size < len(tree):
        node = tree[row, NODE]
        infected, chosen, quiet = messages.infected[step], messages.chosen[step], tables.group[step]
        if group == NONE:
            first, count = (
                scene.node_start[node],
                scene.node_start[node + 1] - scene.node_start[node],
            )
            total = 0.0
            for place in range(count):
                group = scene.node_groups[first + place]
                scratch[place] = quiet[group] * max(chosen[group] - infected[node], 0.0)
                total += scratch[place]
            if total <= 0:
                break
            place = _pick(scratch, count, total * rng.random())
            group = scene.node_groups[first + place]
            factor *= tables.choice[step, node] * quiet[group] * total / scratch[place]
        if step == claim.step:
            _write_row(tree, size, claim.node, step, row, group)
            factor *= claim.if_named if node == claim.infector else claim.if_other
            return factor * infected[claim.node], size + 1

        first, count = (
            scene.group_start[group],
            scene.group_start[group + 1] - scene.group_start[group],
        )
        total = 0.0
        for place in range(count):
            member = scene.group_nodes[first + place]
            scratch[place] = 0.0 if in_tree[member] == stamp else infected[member]
            total += scratch[place]
        if total <= 0:
            break
        child = scene.group_nodes[first + _pick(scratch, count, total * rng.random())]
        _write_row(tree, size, child, step, row, group)
        in_tree[child], row, size = stamp, size, size + 1

        count, onward = claim.step - step, 0.0
        for place in range(count):
            scratch[place] = messages.spreading[step + 1 + place, child]
            onward += scratch[place]
        place = _pick(scratch, count, onward * rng.random())
        factor *= total / scratch[place]
        step, group = step + 1 + place, NONE
    return 0.0, size


@inner_kernel
def _fetch_next(forest: Forest, index: int) -> None:
    if index + 1 < len(forest.sizes):
        for cell in range(0, (forest.sizes[index + 1] + 2) * COLUMNS, 16):
            prefetch(forest.rows[index + 1], cell)


@inner_kernel
def _write_row(tree: Indices, row: int, node: int, step: int, parent: int, group: int) -> None:
    tree[row, NODE], tree[row, STEP], tree[row, PARENT] = node, step, parent
    tree[row, GROUP], tree[row, CLAIM] = group, NONE


@inner_kernel
def _pick(weights: Floats, count: int, draw: float) -> int:
    """The place that a draw below the weights' sum falls in; never one of no weight."""
    picked = 0
    for place in range(count):
        if weights[place] > 0:
            picked = place
            draw -= weights[place]
            if draw < 0:
                break
    return picked


@lean_kernel
def _sum(values: Floats) -> float:
    """Loading a kernel that calls the array's own `sum` imports all of scipy.linalg."""
    total = 0.0
    for value in values:
        total += value
    return total


@lean_kernel
def _rung(ladder: Floats, draw: float) -> int:
    low, high = 0, len(ladder) - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if ladder[middle] > draw else (middle + 1, high)
    return low
