"""Fills each tree out to a whole outbreak and weighs it by the true model.

The founders of an outbreak are the source and those whom it infected in its first fruitful step.
What follows is the same whichever of them began it, so the source is summed over, not sampled.
"""

from typing import NamedTuple

import numpy as np

from ssdh.arrays import Floats, Indices
from ssdh.compiled import kernel, lean_kernel
from ssdh.detectors.bayes.branching import Tables
from ssdh.detectors.bayes.model import NEVER, Scene
from ssdh.detectors.bayes.outside import Outside
from ssdh.detectors.bayes.trees import CLAIM, GROUP, NODE, NONE, PARENT, STEP, Forest


class Histories(NamedTuple):
    """One entry a history; the `founder_` arrays have one a founder of each."""

    log_chances: Floats
    """The true chance over the chance of drawing what was added to the tree."""
    first_steps: Indices
    first_groups: Indices
    onsets: Floats
    """[history, step]: the chance of each onset."""
    founder_history: Indices
    founder_node: Indices
    founder_share: Floats
    """The chance of being the source. What a history's shares lack of 1 came from outside."""


class _Scratch(NamedTuple):
    infected: Indices
    infected_at: Indices
    row_of: Indices
    exposures: Indices
    exposed: Indices
    pickers: Indices
    picked: Indices
    settled: Indices
    """By row of the tree, the group that it chose in this step, or NONE."""
    amends: Floats
    """By group, the factor on `Tables.group` for members whose fate this history has fixed."""


@kernel
def fill_out(
    scene: Scene,
    tables: Tables,
    outside: Outside,
    forest: Forest,
    naming: Floats,
    rate: float,
    budget: int,
    rng: np.random.Generator,
) -> Histories:
    """As many histories, in the forest's order, as `budget` steps of work allow, and at least one.

    Row c of `naming` holds claim c's infector, `if_named` and `if_other`.
    """
    count, nodes, groups = len(forest.sizes), len(scene.reported_at), tables.group.shape[1]
    scratch = _Scratch(
        np.empty(nodes, np.int32),
        np.full(nodes, NEVER, np.int32),
        np.full(nodes, NONE, np.int32),
        np.zeros(nodes, np.int32),
        np.empty(nodes, np.int32),
        np.zeros(groups, np.int32),
        np.empty(groups, np.int32),
        np.empty(forest.rows.shape[1], np.int32),
        np.ones(groups),
    )
    room = 64 * count + nodes
    out = Histories(
        np.empty(count),
        np.empty(count, np.int32),
        np.empty(count, np.int32),
        np.zeros((count, len(scene.onset_prior))),
        np.empty(room + nodes, np.int32),
        np.empty(room + nodes, np.int32),
        np.empty(room + nodes),
    )
    done = used = 0
    while done < count and budget > 0 and used <= room:
        tree = forest.rows[done, : forest.sizes[done]]
        for row in range(len(tree)):
            scratch.row_of[tree[row, NODE]] = row
        ill, work = _spread(scene, tables, outside, tree, scratch, rate, rng, out, done)
        used = _share_out(scene, outside, tree, scratch, ill, naming, rate, out, done, used)
        for place in range(ill):
            scratch.infected_at[scratch.infected[place]] = NEVER
        for row in range(len(tree)):
            scratch.row_of[tree[row, NODE]] = NONE
        budget -= work
        done += 1
    return Histories(
        out.log_chances[:done],
        out.first_steps[:done],
        out.first_groups[:done],
        out.onsets[:done],
        out.founder_history[:used],
        out.founder_node[:used],
        out.founder_share[:used],
    )


@lean_kernel
def _spread(
    scene: Scene,
    tables: Tables,
    outside: Outside,
    tree: Indices,
    scratch: _Scratch,
    rate: float,
    rng: np.random.Generator,
    out: Histories,
    index: int,
) -> tuple[int, int]:
    """Run the SI model along the tree. Returns how many fell ill, and the work done."""
    node_start, node_groups = scene.node_start, scene.node_groups
    group_start, group_nodes = scene.group_start, scene.group_nodes
    infected, infected_at, row_of, exposures, exposed, pickers, picked, settled, amends = scratch
    root, onset = tree[0, NODE], tree[0, STEP]
    infected[0], infected_at[root] = root, onset
    product = scene.onset_prior[onset] * scene.source_odds[root]
    product += outside.entry[onset] * scene.groups_outside[root]
    product *= scene.unheard[onset, root]
    log_chance, ill, work = 0.0, 1, 0
    out.first_steps[index], out.first_groups[index] = NEVER, NONE
    for step in range(onset + 1, len(scene.onset_prior)):
        quiet, lineage, unheard = tables.group[step], tables.lineage[step], scene.unheard[step]
        settled[:] = NONE
        for row in range(1, len(tree)):
            if tree[row, STEP] == step:
                settled[tree[row, PARENT]] = tree[row, GROUP]

        work += _amend(scene, tables, tree, scratch, ill, step, rate)
        picked_count = 0
        for place in range(ill):
            node = infected[place]
            first, last = node_start[node], node_start[node + 1]
            choices = last - first + scene.groups_outside[node]
            group = settled[row_of[node]] if row_of[node] != NONE else NONE
            if group != NONE:
                product /= choices
            elif choices:
                total = scene.groups_outside[node] * outside.quiet[step]
                for option in node_groups[first:last]:
                    total += quiet[option] * amends[option]
                draw = total * rng.random()
                for option in node_groups[first:last]:
                    draw -= quiet[option] * amends[option]
                    if draw < 0:
                        group = option
                        break
                product *= total / choices
                if group != NONE:
                    product /= quiet[group] * amends[group]
            if group != NONE:
                if pickers[group] == 0:
                    picked[picked_count] = group
                    picked_count += 1
                pickers[group] += 1
            if not 1e-100 < product < 1e100:
                log_chance, product = log_chance + np.log(product), 1.0

        exposed_count = 0
        for group in picked[:picked_count]:
            work += group_start[group + 1] - group_start[group]
            for slot in range(group_start[group], group_start[group + 1]):
                node = group_nodes[slot]
                if infected_at[node] == NEVER:
                    if exposures[node] == 0:
                        exposed[exposed_count] = node
                        exposed_count += 1
                    exposures[node] += pickers[group]
            pickers[group] = 0

        for node in exposed[:exposed_count]:
            times, row = exposures[node], row_of[node]
            exposures[node] = 0
            escape = 1 - rate if times == 1 else max((1 - rate) ** times, 1e-100)
            if row != NONE:
                falls_ill = tree[row, STEP] == step
                product *= (1 - escape) / times * unheard[node] if falls_ill else escape
            else:
                caught = (1 - escape) * unheard[node] * lineage[node]
                falls_ill = rng.random() * (escape + caught) < caught
                product *= (escape + caught) / lineage[node] if falls_ill else escape + caught
            if falls_ill:
                if ill == 1:
                    out.first_steps[index], out.first_groups[index] = step, picked[0]
                infected[ill], infected_at[node] = node, step
                ill += 1
            if not 1e-100 < product < 1e100:
                log_chance, product = log_chance + np.log(product), 1.0
    out.log_chances[index] = log_chance + np.log(product)
    return ill, work


@lean_kernel
def _amend(
    scene: Scene, tables: Tables, tree: Indices, scratch: _Scratch, ill: int, step: int, rate: float
) -> int:
    """Exposing the ill does nothing, and the tree's later nodes must escape. Returns the work."""
    start, groups, amends, work = scene.node_start, scene.node_groups, scratch.amends, 0
    for node in scratch.infected[:ill]:
        for group in groups[start[node] : start[node + 1]]:
            amends[group] = 1.0
    for place in range(ill + len(tree)):
        if place < ill:
            node, exposure = scratch.infected[place], 1.0
        elif tree[place - ill, STEP] >= step:
            node = tree[place - ill, NODE]
            exposure = 1 - rate / 2 if tree[place - ill, STEP] == step else 1 - rate
        else:
            continue
        factor = exposure / tables.exposure[step, node]
        if factor != 1:
            work += start[node + 1] - start[node]
            for group in groups[start[node] : start[node + 1]]:
                amends[group] = min(max(amends[group] * factor, 1e-20), 1e20)
    return work


@lean_kernel
def _share_out(
    scene: Scene,
    outside: Outside,
    tree: Indices,
    scratch: _Scratch,
    ill: int,
    naming: Floats,
    rate: float,
    out: Histories,
    index: int,
    used: int,
) -> int:
    """Append one history's founders and their shares to `out`; returns the new length."""
    first_step, onsets = out.first_steps[index], out.onsets[index]
    founders = 1
    while founders < ill and scratch.infected_at[scratch.infected[founders]] == first_step:
        founders += 1
    total = 0.0
    for place in range(founders):
        node = scratch.infected[place]
        row, share = scratch.row_of[node], 0.0
        if tree[0, CLAIM] != NONE or founders == 1:
            if place == 0:  # The source's own report fixes it and its time.
                onset = tree[0, STEP]
                share = onsets[onset] = scene.onset_prior[onset] * scene.source_odds[node]
                total = share + outside.entry[onset] * scene.groups_outside[node]
        elif row == NONE or tree[row, CLAIM] == NONE:
            first, last = scene.node_start[node], scene.node_start[node + 1]
            choices = last - first + scene.groups_outside[node]
            weight, idle = 1 / (choices * scene.unheard[first_step, node]), 0.0
            for other in range(1, len(tree)):
                claim = tree[other, CLAIM]
                if tree[other, STEP] == first_step and claim != NONE and naming[claim, 0] != node:
                    weight *= naming[claim, 2] / naming[claim, 1]
            if first_step > 1:
                for slot in range(first, last):
                    group = scene.node_groups[slot]
                    size = scene.group_start[group + 1] - scene.group_start[group]
                    idle += (1 - rate) ** (size - 1) / (last - first)
            for onset in range(first_step - 1, -1, -1):
                chance = weight * scene.unheard[onset, node]
                as_source = chance * scene.onset_prior[onset] * scene.source_odds[node]
                share += as_source
                onsets[onset] += as_source
                total += chance * outside.entry[onset] * scene.groups_outside[node]
                weight *= idle
            total += share
        out.founder_history[used + place], out.founder_node[used + place] = index, node
        out.founder_share[used + place] = share
    scale = 1 / total if total > 0 else 0.0
    for place in range(used, used + founders):
        out.founder_share[place] *= scale
    for onset in range(len(onsets)):
        onsets[onset] *= scale
    return used + founders
