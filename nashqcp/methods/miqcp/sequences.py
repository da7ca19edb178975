"""The paper's program over the sequences of a tree, with payoffs in [0, 1].

For each set I and each of its actions a, where p_a is the player's own chance of taking a:

    sum       Σ_a p_a = p_before(I)
    regret    r_a = u_I − Σ_J u_J − Σ_leaves chance · payoff · p_rest
    product   p_{s,rest} = p_s · p_rest
    unused    p_a ≤ 1 − b_a
    best      r_a ≤ b_a

The sets J come next after a, and the leaves have a as the player's last action. As for tables,
`compact` multiplies two halves of the opponents, and `penalty` minimises Σ p_a · r_a without b.
"""

from collections import defaultdict

from nashqcp.games.tree.sequences import Sequences
from nashqcp.methods.miqcp.program import Program, Sum
from nashqcp.solving.registry import FORMULATIONS


def formulate(form: Sequences, name: str) -> Program:
    program, actions = Program(), range(form.actions)
    p, r = ([program.variable(f"{letter}_{at + 1}") for at in actions] for letter in "pr")
    u = [program.variable(f"u_{own + 1}") for own, _ in form.sets()]
    products: dict[tuple[int, ...], int] = {(at,): p[at] for at in actions}

    def product(sequences: tuple[int, ...]) -> int:
        if sequences not in products:
            rest, label = product(sequences[1:]), "_".join(str(at + 1) for at in sequences)
            products[sequences] = own = program.variable(f"p_{label}")
            program.equal(f"product_{label}", Sum([(1, own)], [(-1, p[sequences[0]], rest)]))
        return products[sequences]

    # For each sequence, the coefficient of each product of no, one or two variables.
    terms = defaultdict[int, dict[tuple[int, ...], float]](lambda: defaultdict(float))
    payoffs = (form.payoffs[:, form.players] * form.luck[:, None]).tolist()
    for last, paid in zip(form.last.tolist(), payoffs, strict=True):
        for at, payoff in zip(last, paid, strict=True):
            if payoff and at in actions:
                rest = tuple(other for other in last if other != at and other in actions)
                half = 0 if FORMULATIONS[name].all_products else len(rest) // 2
                terms[at][tuple(map(product, filter(None, (rest[:half], rest[half:]))))] += payoff
    for own, before in enumerate(form.before):
        terms[before][u[own],] += 1
    for own, choices in form.sets():
        program.probabilities.append([p[at] for at in choices])
        earlier = [(-1.0, p[form.before[own]])] if form.before[own] in actions else []
        program.equal(
            f"sum_{own + 1}", Sum([*((1, p[at]) for at in choices), *earlier]), 0 if earlier else 1
        )
        for at in choices:
            linear = [(c, key[0]) for key, c in terms[at].items() if len(key) == 1]
            quadratic = [(c, key[0], key[1]) for key, c in terms[at].items() if len(key) == 2]
            left = Sum([(1, r[at]), (-1, u[own]), *linear], quadratic)
            program.equal(f"regret_{at + 1}", left, -terms[at].get((), 0))
    if not FORMULATIONS[name].automatic:
        program.minimize, program.stops_near_zero = (
            Sum([], [(1, p[at], r[at]) for at in actions]),
            True,
        )
        return program
    for at in actions:
        b = program.variable(f"b_{at + 1}", binary=True)
        program.at_most(f"unused_{at + 1}", Sum([(1, p[at]), (1, b)]), 1)
        program.at_most(f"best_{at + 1}", Sum([(1, r[at]), (-1, b)]))
    return program
