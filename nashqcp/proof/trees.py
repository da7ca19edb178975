"""Proofs about trees: exact equilibria in fractions, and the exact regret of a behaviour."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from nashqcp.games.table.exact import ExactProfile
from nashqcp.games.tree.game import TreeGame
from nashqcp.games.tree.indifference import Indifference
from nashqcp.games.tree.sequences import Numbers, Sequences
from nashqcp.games.tree.subgames import Part
from nashqcp.games.tree.tree import FORGIVEN, Tree, flattened
from nashqcp.labels import distinct
from nashqcp.numerics.rational import fraction_text, to_fraction
from nashqcp.proof import certify as tables
from nashqcp.proof.krawczyk import enclose
from nashqcp.proof.regrets import Regret
from nashqcp.result import Equilibrium
from nashqcp.solving.attempt import Attempt, OutOfTime

_DENOMINATORS = (12, 1000, 10**6)  # Where a probability is free, the simplest that will do.
_NEGLIGIBLE, _MOST_PAYOFFS = 1e-9, 200_000


def certify(attempt: Attempt, equilibrium: Equilibrium) -> Equilibrium:
    tree: Tree = attempt.subject
    found = equilibrium
    stays = attempt.options.no_polish or attempt.options.refine  # Beliefs go with their point.
    for denominator in _DENOMINATORS[-1:] if stays else _DENOMINATORS:
        exact = _fractions(attempt, flattened(found.probabilities), denominator)
        if exact is None or tree.exact.losses(exact)[0].any():
            continue
        mixes = tree.split(exact.tolist())
        moved = (not stays and attempt.judge(tables.nearest(mixes))) or found
        texts = [[*map(fraction_text, mix)] for mix in mixes]
        radius = tables.printed_gap(mixes, moved.probabilities)
        return replace(moved, certified=True, radius=radius, exact=texts, isolated=False)
    return replace(found, certified=False, isolated=False)


def certify_plans(attempt: Attempt, found: Equilibrium) -> Equilibrium:
    """Add what the strategic form proves: fractions for the plans, an index, an irrational root."""
    game: TreeGame = attempt.subject
    is_small = np.prod(game.shape) * len(game.shape) <= _MOST_PAYOFFS
    if not found.exact_behavior:
        try:
            proved = tables.certify(attempt.on(game.strategic), found) if is_small else found
        except OutOfTime:
            return found
        # Fractions that the tree did not give would belong to another point than its behaviour.
        return found if proved.exact else proved
    flat = [to_fraction(p) for mix in game.tree.by_set(found.exact_behavior) for p in mix]
    exact = [[*map(Fraction, mix)] for mix in game.plans.mixed(flat)]
    radius = max(found.radius or 0.0, tables.printed_gap(exact, found.probabilities))
    if is_small:
        values, enclosure = game.strategic.exact_values(exact), None
        if tables.may_be_regular(sum(map(bool, mix)) for mix in exact):
            enclosure = enclose(game.strategic, tables.nearest(exact))
        root = enclosure if enclosure and tables.is_root_of(enclosure, exact, values) else None
        found = tables.with_fractions(found, exact, values, root)
    return replace(found, radius=radius, exact=[[*map(fraction_text, mix)] for mix in exact])


def exact_regrets(tree: Tree, profile: ExactProfile, rounded: bool) -> list[Regret]:
    """A deviation is named by the set at which most is lost."""
    form = tree.exact
    behavior = np.array([p for mix in profile for p in mix], object)
    (losses, best), regrets = form.losses(behavior), []
    at_set = [sum(losses[at] for at in actions) for _, actions in form.sets()]
    stakes = tree.assess(tables.nearest(profile))[3]
    for player, (payoff, sets) in enumerate(
        zip(form.expected(behavior), tree.sets_of, strict=True)
    ):
        if not (gain := Fraction(sum(at_set[at] for at in sets))):
            regrets.append(Regret(payoff, gain, gain, gain, None))
            continue
        worst, whole = max(sets, key=at_set.__getitem__), tree.exact_ranges[player]
        names = tree.nodes.names(sets)
        action = distinct(tree.nodes.sets[worst].actions)[best[worst] - tree.first[worst]]
        live = max(tree.live_range(player), stakes[player] / (FORGIVEN if rounded else 1))
        scale = (
            Fraction(live) * Fraction(tree.scales[player])
            if 0 < live < tree.ranges[player]
            else whole
        )
        regrets.append(
            Regret(
                payoff, gain, gain / whole, gain / scale, f"{action} at {names[sets.index(worst)]}"
            )
        )
    return regrets


def _fractions(attempt: Attempt, behavior: Numbers, denominator: int) -> Numbers | None:
    """A subgame at a time, so that they are subgame-perfect too."""
    tree: Tree = attempt.subject
    exact, solved = np.zeros(len(behavior), object), dict[int, Sequence[Fraction]]()
    centres, scales = (
        np.array(tree.centres, object),
        np.array([*map(Fraction, tree.scales)], object),
    )
    for root in tree.layout.roots():
        attempt.poll()
        part = Part(tree.layout, tree.values, root)
        form, positions = Sequences.exact(part, tree.nodes, solved), part.positions()
        own = behavior[positions] * (behavior[positions] > _NEGLIGIBLE)
        if part.sets == 1 and (own == own.round()).all():
            found: Numbers | None = np.array([*map(Fraction, own)], object)
        else:
            scaled = form.with_payoffs((form.payoffs - centres) / scales)
            rounded = scaled.with_payoffs(scaled.payoffs.astype(float))
            rounded.luck = form.luck.astype(float)
            ties = Indifference(rounded, own, attempt.poll)
            found = None if ties.is_too_large else ties.fractions(scaled, denominator)
        if found is None or form.losses(found)[0].any():
            return None
        exact[positions], solved[root] = found, form.expected(found)
    return exact
