"""The benchmark's firmware, written for Brian2.

Each takes the form that is cheapest there: parameters are compiled in as constants, and a projection whose weights are
all equal stores none. A pair such as ("exc", "inh") reads "onto exc, from inh".
"""

from collections.abc import Callable
from math import sqrt
from typing import Any

import brian2 as b2
import numpy as np
from brian2 import ms

from bench.peers.brian import camera
from bench.workloads import FRAME_SECONDS, Workload

# The populations whose rates are compared, and every object that has to run.
Network = tuple[dict[str, Any], list[Any]]

THRESHOLD = 15
TAU_MS = {"exc": 15, "inh": 10}


def _non_leaky(name: str, neurons: int, synaptic_tau_ms: dict[str, float], reset: str, drive: str = "0") -> object:
    """Neurons with `tau dv/dt = I`, starting uniform below the threshold."""
    equations = f"""
        dv/dt = (I_exc + I_inh + {drive}) / ({TAU_MS[name]} * ms) : 1
        dI_exc/dt = -I_exc / ({synaptic_tau_ms["exc"]} * ms) : 1
        dI_inh/dt = -I_inh / ({synaptic_tau_ms["inh"]} * ms) : 1
    """
    group = b2.NeuronGroup(neurons, equations, threshold=f"v >= {THRESHOLD}", reset=reset, method="euler", name=name)
    group.v = f"{THRESHOLD} * rand()"
    return group


def balanced(_: Workload) -> Network:
    """Tian et al. 2020, Fig. 3, at a constant drive with its input noise."""
    b2.defaultclock.dt = 0.1 * ms
    sizes, gains, synaptic_tau_ms = {"exc": 8000, "inh": 2000}, {"exc": 3, "inh": 2}, {"exc": 6.0, "inh": 5.0}
    couplings = {("exc", "exc"): 0.25, ("exc", "inh"): -1, ("inh", "exc"): 0.4, ("inh", "inh"): -1}
    root_n, mu = sqrt(sum(sizes.values())), 0.1

    groups = {}
    for name, neurons in sizes.items():
        drive = f"{root_n * gains[name] * mu} + {sqrt(0.1 * mu)} * xi * ms**0.5"
        groups[name] = _non_leaky(name, neurons, synaptic_tau_ms, f"v -= {THRESHOLD}", drive)
    projections = []
    for (target, source), j in couplings.items():
        jump = f"I_{source}_post += {j / root_n / synaptic_tau_ms[source]}"
        projections.append(b2.Synapses(groups[source], groups[target], on_pre=jump))
        projections[-1].connect(p=0.25)
    return groups, [*groups.values(), *projections]


def _local_contacts(
    random: np.random.Generator, source_side: int, target_side: int, share: float, spread: float
) -> tuple[camera.Integers, camera.Integers, camera.Integers]:
    """Sources, targets and contact counts, as each source draws targets from a Gaussian around it on a unit torus."""
    targets = target_side**2
    source = np.repeat(np.arange(source_side**2), round(share * targets))
    row, column = (
        np.floor(random.normal((along + 0.5) / source_side, spread) * target_side).astype(np.int64) % target_side
        for along in np.divmod(source, source_side)
    )
    pairs, contacts = np.unique(source * targets + row * target_side + column, return_counts=True)
    return pairs // targets, pairs % targets, contacts


def tracker(workload: Workload) -> Network:
    """Tian et al. 2020, Fig. 5: two sheets with local connections, fed by the camera's address events."""
    assert workload.recording is not None
    b2.defaultclock.dt = FRAME_SECONDS * b2.second
    sides, spreads = {"camera": camera.SIDE, "exc": 80, "inh": 40}, {"camera": 0.05, "exc": 0.025, "inh": 0.025}
    synaptic_tau_ms = {"exc": 5.0, "inh": 2.5}
    shares_and_couplings = {
        ("exc", "camera"): (0.05, 3200),
        ("inh", "camera"): (0.025, 1600),
        ("exc", "exc"): (0.02, 400),
        ("exc", "inh"): (0.08, -2400),
        ("inh", "exc"): (0.06, 800),
        ("inh", "inh"): (0.08, -2400),
    }
    random = np.random.default_rng(1)

    sheets: dict[str, Any] = {name: _non_leaky(name, sides[name] ** 2, synaptic_tau_ms, "v = 0") for name in TAU_MS}
    for sheet in sheets.values():
        sheet.run_regularly("v = clip(v, 0, inf)", when="after_groups")
    phases = random.integers(camera.DIVIDER, size=camera.SIDE**2)
    frames, addresses = camera.address_events(workload.recording, workload.loops, phases)
    port = b2.SpikeGeneratorGroup(camera.SIDE**2, addresses, frames * FRAME_SECONDS * b2.second, sorted=True)
    groups = {"camera": port, **sheets}

    projections = []
    for (target, source), (share, j) in shares_and_couplings.items():
        # The camera's synapses have the excitatory time constant, so they share that current.
        current = "exc" if j > 0 else "inh"
        sources, targets, contacts = _local_contacts(random, sides[source], sides[target], share, spreads[source])
        projection = b2.Synapses(groups[source], groups[target], "w : 1 (constant)", on_pre=f"I_{current}_post += w")
        projection.connect(i=sources, j=targets)
        projection.w = contacts * j / sqrt(sides["exc"] ** 2 + sides["inh"] ** 2) / synaptic_tau_ms[current]
        projections.append(projection)
    return sheets, [*groups.values(), *projections]


def coba(_: Workload) -> Network:
    """Vogels and Abbott 2005: leaky neurons with conductance synapses. Potentials are in millivolts."""
    b2.defaultclock.dt = 0.1 * ms
    equations = """
        dv/dt = (-60 - v + g_exc * (0 - v) + g_inh * (-80 - v) + 20) / (20 * ms) : 1 (unless refractory)
        dg_exc/dt = -g_exc / (5 * ms) : 1
        dg_inh/dt = -g_inh / (10 * ms) : 1
    """
    neurons = b2.NeuronGroup(4000, equations, threshold="v >= -50", reset="v = -60", refractory=5 * ms, method="euler")
    neurons.v = "-55 + 2 * randn()"
    groups = {"exc": neurons[:3200], "inh": neurons[3200:]}
    projections = []
    for source, step in {"exc": 0.6, "inh": 6.7}.items():
        projections.append(b2.Synapses(groups[source], neurons, on_pre=f"g_{source}_post += {step}"))
        projections[-1].connect(p=0.02)
    return groups, [neurons, *projections]


def learning(_: Workload) -> Network:
    """Leaky neurons whose synapses follow the chip's learning rule on each spike. A weight is `w` steps of 0.0001."""
    b2.defaultclock.dt = 0.1 * ms
    # Both synaptic currents have one time constant, so they can share a variable.
    equations = """
        dv/dt = (drive - v) / (20 * ms) + I / (5 * ms) : 1 (unless refractory)
        dI/dt = -I / (5 * ms) : 1
        drive : 1 (constant)
    """
    cells = b2.NeuronGroup(4000, equations, threshold="v >= 1", reset="v = 0", refractory=2 * ms, method="euler")
    cells.v, cells.drive = "rand()", "1.1 + 0.4 * rand()"
    rule = """
        I_post += 0.0001 * w
        u = v_post - 0.5 + 0.01 * w
        w = clip(w + int(u < -0.005) - int(u > 0.005), -63, 63)
    """
    recurrent = b2.Synapses(cells, cells, "w : 1", on_pre=rule)
    recurrent.connect(p=0.1)
    recurrent.w = "floor(41 * rand()) - 20"
    return {"cells": cells}, [cells, recurrent]


NETWORKS: dict[str, Callable[[Workload], Network]] = {
    network.__name__: network for network in (balanced, tracker, coba, learning)
}
