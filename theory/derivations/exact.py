"""The renewal equation of a level, its closed-form cases, and what follows for deep chains."""

import functools
from collections.abc import Iterator
from typing import Any

import sympy as sp

from ..derivation import Step, derivation, premise, shown

threshold, size, stored, scaling, gain = sp.symbols("theta y m k g", positive=True)
same_sign, deficit = sp.symbols("p d", positive=True)


@functools.cache
def _antiderivative(term: Any) -> Any:
    return sp.integrate(term, stored, risch=True)


def _integral(integrand: Any, low: Any, high: Any) -> Any:
    """The integral over the stored size, term by term, as few terms differ."""
    terms = [term.as_independent(stored) for term in sp.Add.make_args(sp.expand(integrand))]
    whole = sp.Add(*(factor * _antiderivative(rest) for factor, rest in terms))
    top = sp.limit(whole, stored, high) if high is sp.oo else whole.subs(stored, high)
    return top - whole.subs(stored, low)


def _exponential_transfer(visits: Any, split: Any) -> Any:
    """K u for input sizes with density exp(-s); inputs add to stored sizes below `split`."""
    held = visits.subs(size, stored)
    parts = [
        (sp.exp(stored - size), 0, split),
        (sp.exp(size - stored), split, threshold),
        (sp.exp(-size - stored), 0, threshold),
    ]
    return sum(_integral(f * held, a, b) for f, a, b in parts) / 2


@functools.cache
def laplace_level() -> dict[str, Any]:
    """Level 1 under the standard Laplace drive, in closed form as functions of the threshold."""
    height, slope = sp.symbols("a b")
    line = height + slope * size
    residual = sp.expand(sp.exp(-size) + _exponential_transfer(line, size) - line)
    conditions = sp.collect(residual, [sp.exp(size), sp.exp(-size)], evaluate=False).values()
    visits = sp.expand(line.subs(sp.solve(list(conditions), [height, slope])))
    pulses = sp.expand(sp.exp(-size) + _exponential_transfer(visits, threshold))
    rate = 1 / (1 + sp.integrate(visits, (size, 0, threshold)))
    activity_mean = rate * sp.integrate(size * visits, (size, 0, threshold))
    beyond = sp.expand(pulses.subs(size, threshold + stored))
    moments = [_integral((threshold + stored) ** power * beyond, 0, sp.oo) for power in range(3)]
    return {
        "visits": visits,
        "pulses": pulses,
        "gain": rate,
        "activity_mean": activity_mean,
        "pulse_area": moments[0],
        "pulse_mean": moments[1],
        "pulse_mean_square": moments[2],
        "imbalance": sp.factor(threshold - activity_mean - rate * moments[1]),
    }


@derivation("renewal-equation", "The renewal equation of a level", ["Eq. 15", "Eq. 16", "Eq. A2"])
def renewal_equation() -> Iterator[Step]:
    u, f, h = sp.symbols("u f h", cls=sp.Function)
    kernel = (f(sp.Abs(size - stored)) + f(size + stored)) / 2
    yield premise(
        r"Let \(f\) be the density of input sizes. In one cycle from a reset to the next firing, "
        r"the post-pulse size \(y\) is reached by the first input, or from a stored size \(m\) "
        r"that was visited earlier. Below the threshold these arrivals \(h\) are the visits "
        r"\(u\); above it they are the pulses.",
        sp.Eq(h(size), f(size) + sp.Integral(kernel * u(stored), (stored, 0, threshold))),
    )
    yield premise(
        "A cycle has one firing, and one more input for each visit (renewal-reward theorem).",
        sp.Eq(gain, 1 / (1 + sp.Integral(u(stored), (stored, 0, threshold)))),
    )
    level = laplace_level()
    visits = level["visits"]
    yield shown(
        r"For the Laplace drive, \(f(s) = e^{-s}\), a straight line solves the equation.",
        sp.Eq(u(size), visits),
        sp.exp(-size) + _exponential_transfer(visits, size) - visits,
    )
    yield shown(
        "The arrivals beyond the threshold have unit area, as a cycle ends in exactly one pulse.",
        sp.Eq(h(size), sp.powsimp(level["pulses"])),
        level["pulse_area"] - 1,
    )
    yield shown(
        "With this gain the pulses carry the drive's variance, 2, at any threshold (Eq. 17).",
        sp.Eq(gain, level["gain"]),
        level["gain"] * level["pulse_mean_square"] - 2,
    )
    cubic = 2 * threshold**3 + 3 * threshold**2 - 6
    yield shown(
        "The threshold equals the mean post-pulse size at the one positive root of a cubic.",
        sp.Eq(cubic, 0),
        level["imbalance"] - level["gain"] * cubic / 6,
    )


@functools.cache
def doubling_state() -> dict[str, Any]:
    """The state in which every input has size 1/2 and every pulse size 1, as functions of p."""
    half = sp.Rational(1, 2)
    empty, full = sp.symbols("pi_0 pi_1")
    # An empty unit stores its input. A full one fires or cancels, and is empty either way.
    share = sp.solve([full - empty, empty + full - 1], [empty, full])
    post_pulse = {half: share[empty], 1: share[full] * same_sign}
    return {
        "gain": post_pulse[1],
        "scaling": 1 / half,
        "threshold": sum(value * chance for value, chance in post_pulse.items()),
        "pulse_mean": sp.S.One,
        "activity_mean": share[full] * half,
        "activity_rms": sp.sqrt(share[full] * half**2),
    }


@functools.cache
def defect_growth() -> dict[str, Any]:
    """How rare undersized pulses multiply per level in the doubling state, and their cycles."""
    from_small, from_large = sp.symbols("a b")
    opposite = 1 - same_sign
    # The chance of firing at 1 + d rather than at 2 - d, from the stored sizes d and 1 - d.
    equations = [from_small - same_sign - opposite * from_large, from_large - opposite * from_small]
    early = sp.factor(sp.solve(equations, [from_small, from_large])[from_large])
    dilution = 1 / doubling_state()["gain"]
    return {
        "early": early,
        "single": sp.solve((1 - deficit) / 2 - deficit, deficit)[0],
        "pair": sp.solve((1 - deficit) / 4 - deficit, deficit)[0],
        "single_growth": dilution * early,
        "pair_growth_squared": sp.factor(dilution**2 * early * (1 - early)),
    }


def _roots_between(expression: Any, low: Any, high: Any) -> int:
    return int(sp.Poly(sp.numer(sp.cancel(expression)), same_sign).count_roots(low, high))


@derivation("degenerate-states", "The loop's states with a single pulse size", ["App. E"])
def degenerate_states() -> Iterator[Step]:
    state, defects, p = doubling_state(), defect_growth(), same_sign
    half, edge = sp.Rational(1, 2), sp.Rational(7, 10)
    yield shown(
        "If all inputs have size 1/2 and the threshold lies between 1/2 and 1, the unit is empty "
        "and full in turn, and fires when the second sign agrees. This is the doubling state.",
        sp.Eq(gain, state["gain"]),
        state["gain"] - p / 2,
    )
    yield shown(
        r"The mean post-pulse size exceeds 1/2, as was assumed, if \(p > 1/2\).",
        sp.Eq(threshold, state["threshold"]),
        state["threshold"] - half - (p - half) / 2,
    )
    yield premise(
        r"A pulse sums \(2/p\) inputs on average and is then halved, so a small variance of the "
        r"sizes shrinks at each level by at least this factor, which is below 1 for \(p > 1/2\).",
        1 / (state["gain"] * state["scaling"] ** 2),
    )
    yield shown(
        r"Now take the common input as the unit, and let a rare one have the size \(1 - d\). It "
        r"ends in one pulse with the deficit \(d/2\). But if \(1 + d\) reaches the threshold "
        r"\(p + 1/2\), the unit may fire early, with the deficit \((1 - d)/2\) and this chance.",
        defects["early"],
        defects["early"] - (1 - p) / (2 - p),
    )
    yield shown(
        r"Pulses thin out by \(g\), so a deficit that recurs gains on the others. The deficit 1/3 "
        r"recurs at each level, but for \(p \ge 7/10\) it dies out.",
        sp.Lt(defects["single_growth"], 1, evaluate=False),
        [
            defects["single"] - sp.Rational(1, 3),
            _roots_between(defects["single_growth"] - 1, edge, 1),
            defects["single_growth"].subs(p, 1),
        ],
    )
    yield shown(
        "The deficits 1/5 and 2/5 beget one another, and multiply over two levels by a factor "
        r"that exceeds 1 for all \(p\) from 1/2 to 7/10.",
        sp.Gt(defects["pair_growth_squared"], 1, evaluate=False),
        [
            _roots_between(defects["pair_growth_squared"] - 1, half, edge),
            sp.sign(defects["pair_growth_squared"].subs(p, edge) - 1) - 1,
        ],
    )
    margin = 2 * state["threshold"] - 1
    yield shown(
        r"A halved deficit fires early only if \((1 - d)/4 \ge p - 1/2\) for some \(d \ge p - "
        r"1/2\). That closes this cycle and all longer ones together: the doubling state is "
        "stable above this bias, and unstable below it.",
        sp.Eq(p, edge),
        [sp.solve((1 - margin) / 4 - margin, p)[0] - edge, margin.subs(p, edge) - defects["pair"]],
    )
    rare, cut = sp.symbols("epsilon beta", positive=True)
    held_back = sp.solve(rare + cut * (p - (1 - p)), cut)[0]
    growth = sp.factor((rare + p * held_back) / rare)
    yield shown(
        "In the relay state all sizes equal the threshold and every input fires. A fraction "
        r"\(\epsilon\) of double pulses lifts the threshold until a fraction \(\beta\) is held "
        r"back, with \(\epsilon + \beta(2p - 1) = 0\). Those add \(p\beta\) double pulses, so "
        r"\(\epsilon\) grows by this factor, which is 1 only at \(p = 0\). From \(p = 1/2\) on "
        "there is no small balance at all.",
        growth,
        growth - 1 - p / (1 - 2 * p),
    )


@derivation("deep-chain-scaling", "Avalanches, power and stored energy", ["Eq. 13", "Sec. VI A"])
def deep_chain_scaling() -> Iterator[Step]:
    exponent, level, shape = sp.Symbol("alpha", real=True), sp.Symbol("l"), sp.Function("phi")
    conserved = {gain: scaling**-2}

    def term(index: Any, at: Any) -> Any:
        return gain**index * shape(at / scaling**index) / scaling**index

    yield premise(
        r"Deep levels fire at the rate \(g^l\), with sizes \(k^l\) times a variable of density "
        r"\(\phi\). Energy is conserved, so \(g k^2 = 1\). The mixture sums these terms.",
        term(level, size),
    )
    yield shown(
        r"Stretching the size by \(k\) moves each term up a level and multiplies the sum by "
        r"\(g/k\). So the mixture is a power of the size times a function of period \(\ln k\).",
        gain / scaling,
        sp.powsimp(term(level + 1, scaling * size)) - gain / scaling * term(level, size),
    )
    power = sp.solve(exponent * sp.log(scaling) - sp.expand_log(sp.log(gain / scaling)), exponent)[
        0
    ]
    yield shown(
        r"The exponent is \(-1 + \ln g / \ln k\), whatever the threshold rule.",
        sp.Eq(exponent, -3),
        sp.expand_log(power.subs(conserved)) + 3,
    )
    ratio = (gain * scaling).subs(conserved)
    yield shown(
        r"Power, the rate times the mean size, falls by \(gk = 1/k\) at each level. The levels "
        "from any deep one upwards use a fixed multiple of its power.",
        1 / (1 - ratio),
        1 / (1 - ratio) - scaling / (scaling - 1),
    )
