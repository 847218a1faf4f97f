"""Many small absorbing chains at once, in plain arithmetic.

It is far quicker than `markov_chain` on a batch. Only positive terms are added, so a chance keeps
its digits unless it underflows.
"""

import numpy as np

from lifetick.numerics.floats import Floats


def occupancy(onward: Floats, exits: Floats, steps: Floats) -> Floats:
    """The chance of being in each of a row of phases, and last of being absorbed, after `steps`.

    Along their last axis, `onward` has the chance of a step from each phase to the next, and
    `exits` that of being absorbed. `steps` are distinct and ascend, along the last axis but one.
    """
    leaves = np.minimum(onward + exits, 1)
    size = exits.shape[-1]
    phases = np.arange(size)
    log_stays = np.log1p(-leaves)
    power = np.zeros((*leaves.shape[:-1], size + 1, size + 1))
    power[..., phases, phases + 1] = onward
    power[..., phases, size] = exits
    power[..., size, size] = 1
    powers = []
    for level in range(int(np.frexp(steps[-1])[1])):
        power = power @ power if level else power
        # Squaring the diagonal would double its rounding error every time.
        power[..., phases, phases] = np.exp(2.0**level * log_stays)
        powers.append(power)

    # Steps that agree in their higher bits share the work on them.
    states = np.broadcast_to(np.eye(1, size + 1), (*leaves.shape[:-1], 1, size + 1))
    node = np.zeros(steps.size, dtype=np.intp)
    for level, power in reversed(list(enumerate(powers))):
        whole = np.floor(np.ldexp(steps, -level))
        fresh = np.append(True, whole[1:] != whole[:-1])
        rows = node[fresh] + states.shape[-2] * (whole[fresh] % 2 == 1)
        states = np.concatenate([states, states @ power], axis=-2).take(rows, axis=-2)
        node = fresh.cumsum() - 1
    return states
