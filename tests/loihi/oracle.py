"""Runs networks on brian2-loihi. It reads a JSON list of them, and prints each one's spikes as [step, neuron] pairs."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from brian2 import prefs
from brian2_loihi import (
    LoihiNetwork,
    LoihiNeuronGroup,
    LoihiSpikeGeneratorGroup,
    LoihiSpikeMonitor,
    LoihiSynapses,
    synapse_sign_mode,
)


def spikes_of(network: dict[str, Any]) -> list[list[int]]:
    """The network's values are Loihi's own. A synapse is [source, target, mantissa, delay]."""
    cells = LoihiNeuronGroup(
        network["cells"],
        refractory=network["refractory"],
        threshold_v_mant=network["threshold"],
        decay_v=network["decay_v"],
        decay_I=4096,
    )
    steps, sources = np.array(network["input_spikes"]).T
    inputs = LoihiSpikeGeneratorGroup(network["inputs"], sources, steps)
    monitor = LoihiSpikeMonitor(cells)
    parts = [inputs, cells, monitor]
    for source, listed in [(inputs, network["feed"]), (cells, network["recurrent"])]:
        # A group of synapses has one delay.
        for delay in sorted({synapse[3] for synapse in listed}):
            own = np.array([synapse for synapse in listed if synapse[3] == delay])
            synapses = LoihiSynapses(source, cells, delay=delay, sign_mode=synapse_sign_mode.MIXED)
            synapses.connect(i=own[:, 0], j=own[:, 1])
            synapses.w = own[:, 2]
            parts.append(synapses)
    LoihiNetwork(*parts).run(network["steps"])
    return [[int(step), int(neuron)] for step, neuron in zip(monitor.t, monitor.i, strict=True)]


if __name__ == "__main__":
    prefs.codegen.target = "numpy"
    json.dump([spikes_of(network) for network in json.loads(Path(sys.argv[1]).read_text())], sys.stdout)
