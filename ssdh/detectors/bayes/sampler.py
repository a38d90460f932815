"""Sequential Monte Carlo over the reports in time order, for one infection rate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssdh.arrays import Floats, distinct
from ssdh.detectors.bayes.branching import fill_tables, new_tables, pass_messages, pass_to_sources
from ssdh.detectors.bayes.foresight import favour_for, lure
from ssdh.detectors.bayes.histories import Histories, fill_out
from ssdh.detectors.bayes.model import Claim, Model
from ssdh.detectors.bayes.outside import Outside
from ssdh.detectors.bayes.resampling import capped, is_lopsided, resample
from ssdh.detectors.bayes.trees import COLUMNS, NODE, STEP, Forest, add_claim, log_chances, regroup

TREES = 1024
HISTORIES = 384
_WORK_A_HISTORY = 16_000
_MOST_ROWS = 320
# Resampling by this power of the weights keeps stories alive that later reports may bear out.
_TEMPER, _FINAL_TEMPER = 0.6, 0.8


@dataclass(frozen=True, slots=True)
class Sample:
    """Weighted histories. Their weights sum to the chance of all that was heard."""

    trees: Forest
    histories: Histories
    log_unexplained: float
    """The weight of there being no true report at all."""
    first_guess: Floats
    """Each node's weight as the source of the first report alone."""


def draw_sample(model: Model, outside: Outside, rate: float, effort: float) -> Sample:
    """The same model always gives the same sample. `effort` scales its size."""
    sampler = _Sampler(model, outside, rate, int(TREES * effort))
    for place, batch in enumerate(model.batches):
        step = batch[0].step
        waiting = [later[0] for later in model.batches[place + 1 :] if later[0].step == step]
        sampler.listen_through(step)
        sampler.look_ahead(batch[0], waiting)
        sampler.thin_out()
        sampler.add_batch(batch)
    sampler.listen_through(model.last_step)
    return sampler.finish(int(HISTORIES * effort))


class _Sampler:
    def __init__(self, model: Model, outside: Outside, rate: float, count: int) -> None:
        self.scene, self.outside, self.rate = model.scene, outside, rate
        self.rng = np.random.default_rng(0)
        self.tables, self.messages = new_tables(model.scene)
        self.heard_through, self.leaning, self.plain_groups = -1, False, self.tables.group
        self.claims: list[Claim] = []
        self.first_guess = np.zeros(len(model.scene.reported_at))
        most_rows = 1 + sum(claim.step for batch in model.batches for claim in batch)
        self.forest = Forest(
            np.empty((count, min(most_rows, _MOST_ROWS), COLUMNS), np.int32),
            np.zeros(count, np.int32),
            np.full(count, -np.log(count)),
            np.arange(count, dtype=np.int32),
        )

    def thin_out(self) -> None:
        """Replace unlikely trees by copies of likely ones."""
        rows, sizes, log_weights, families = self.forest
        if is_lopsided(log_weights, _TEMPER):
            picks, log_weights[:] = resample(log_weights, len(sizes), _TEMPER, self.rng)
            used = rows[:, : sizes.max()]
            used[:], sizes[:], families[:] = used[picks], sizes[picks], families[picks]

    def listen_through(self, step: int) -> None:
        """Take in the silence up to a step."""
        if step == self.heard_through:
            return
        before = self._log_chances(self.forest)
        quiet = self.outside.quiet[len(self.outside.quiet) - 1 - step :]
        fill_tables(self.scene, self.tables, quiet, self.rate, step)
        self.forest.log_weights[:] += self._log_chances(self.forest) - before
        self.heard_through, self.plain_groups = step, self.tables.group[: step + 1].copy()

    def look_ahead(self, coming: Claim, waiting: Sequence[Claim]) -> None:
        """Lean toward the groups that the step's later claims need; with none left, stop."""
        if not (waiting or self.leaning):
            return
        groups, leant = self.tables.group[: coming.step + 1], self.plain_groups.copy()
        known = {node for claim in (*self.claims, coming) for node in (claim.node, claim.infector)}
        lure(self.scene, leant, coming.step, waiting, known)
        regroup(self.forest, groups, leant)
        groups[:], self.leaning = leant, bool(waiting)

    def add_batch(self, batch: tuple[Claim, ...]) -> None:
        """Chains are searched for the first report of a batch; the rest join by their last link."""
        quiet = self.tables.group[batch[0].step]
        for place, claim in enumerate(batch):
            favour = favour_for(self.scene, quiet, [claim] if place or not claim.step else batch)
            self._add_claim(claim, favour, max(claim.step, 1) if place else 1)

    def _add_claim(self, claim: Claim, favour: Floats, earliest: int) -> None:
        shared = (self.scene, self.tables, self.messages)
        all_rooted, first_rows = self.forest.sizes.all(), self.forest.rows[:, 0].copy()
        if all_rooted:
            earliest = max(earliest, int(first_rows[:, STEP].min()) + 1)
        if all_rooted and earliest < claim.step:
            pass_messages(*shared, claim, favour, self.rate, earliest + 1)
            sources = distinct(first_rows[first_rows[:, STEP] < earliest, NODE])
            pass_to_sources(*shared, sources, self.rate, earliest)
        else:
            pass_messages(*shared, claim, favour, self.rate, earliest)
        roots = np.zeros((0, 0)) if all_rooted else self._root_weights(claim, earliest)
        if not self.claims:
            self.first_guess = roots.sum(axis=0)
        number = len(self.claims)
        add_claim(*shared, self.forest, claim, number, roots, earliest, self.rate, self.rng)
        self.claims.append(claim)

    def _root_weights(self, claim: Claim, earliest: int) -> Floats:
        """[step, node]: the weight of all chains from that onset and source to the claim."""
        scene, tables, entry = self.scene, self.tables, self.outside.entry
        roots = np.zeros((claim.step + 1, len(scene.reported_at)))
        onward = np.zeros(len(scene.reported_at))
        for step in range(claim.step, earliest - 2, -1):
            if step < claim.step:
                onward += self.messages.spreading[step + 1]
            if scene.onset_prior[step] or entry[step]:
                roots[step] = onward * tables.passable[step]
                roots[step, claim.node] = claim.if_source * (step == claim.step)
                roots[step] *= tables.lineage[step]
                prior = scene.onset_prior[step] * scene.source_odds
                roots[step] *= prior + entry[step] * scene.groups_outside
        return roots

    def finish(self, wanted: int) -> Sample:
        """Correct some of the trees to the true model."""
        scene, tables, forest = self.scene, self.tables, self.forest
        forest.log_weights[forest.sizes == 0] = -np.inf
        picks, log_weights = resample(forest.log_weights, wanted, _FINAL_TEMPER, self.rng)
        order = self.rng.permutation(len(picks))  # The work may run out before the last.
        picks = picks[order]
        rows = np.ascontiguousarray(forest.rows[picks, : max(forest.sizes.max(), 1)])
        trees = Forest(rows, forest.sizes[picks], log_weights[order], forest.families[picks])

        naming = np.array([(c.infector, c.if_named, c.if_other) for c in self.claims])
        budget = _WORK_A_HISTORY * wanted
        histories = fill_out(
            scene, tables, self.outside, trees, naming, self.rate, budget, self.rng
        )
        done = len(histories.log_chances)
        trees = Forest._make(column[:done] for column in trees)
        trees.log_weights[:] += capped(histories.log_chances - self._log_chances(trees))
        trees.log_weights[:] += np.log(wanted / max(done, 1))

        silent = (tables.lineage * scene.unheard * scene.source_odds).sum(axis=1)
        unnoticed = scene.onset_prior @ silent
        log_unexplained = np.log([unnoticed, *(claim.if_false for claim in self.claims)]).sum()
        return Sample(trees, histories, float(log_unexplained), self.first_guess)

    def _log_chances(self, forest: Forest) -> Floats:
        return log_chances(self.scene, self.tables, forest, self.outside.entry, self.rate)
