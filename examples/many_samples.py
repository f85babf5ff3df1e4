"""Many samples: play rasters into one compiled chip, train its weights between them, and save it."""

import pickle

import numpy as np

import spikewright

INPUTS, CLASSES, STEPS, STEP_MV = 32, 4, 50, 0.05
FIRMWARE = {
    "chip": "mesh-1x1",
    "tick": "100 us",
    "duration": "5 ms",
    "populations": {
        "inputs": {"input": "poisson", "size": INPUTS},
        "classes": {"size": CLASSES, "threshold": "10 mV", "tau": "5 ms"},
    },
    "projections": {"vote": {"from": "inputs", "to": "classes", "pattern": "all-to-all", "code": 4, "step": "0.05 mV"}},
}

# Each class has its own rates, and a sample is one draw of spike counts from them.
random = np.random.default_rng(0)
rates = random.uniform(0, 0.3, (CLASSES, INPUTS))
chip = spikewright.Chip(FIRMWARE, chip_seed=1)
weights = chip.weights("vote")

for epoch in range(4):
    correct = 0
    for label in random.integers(CLASSES, size=50):
        raster = random.poisson(rates[label], (STEPS, INPUTS))
        chip.reset({"inputs": raster})
        counts = np.bincount(chip.step(STEPS + 1)["classes"]["neuron"], minlength=CLASSES)
        rival = max((other for other in range(CLASSES) if other != label), key=lambda other: int(counts[other]))
        correct += counts[label] > counts[rival]
        if counts[label] <= counts[rival] + 1:
            # The perceptron rule, in whole steps of the weight register.
            change = STEP_MV * np.sign(raster.sum(axis=0) - raster.sum() / INPUTS)
            weights[:, label] += change
            weights[:, rival] -= change
            weights = weights.clip(-63 * STEP_MV, 63 * STEP_MV)
            chip.load_weights("vote", weights)
    print(f"epoch {epoch}: {correct} of 50 correct")

# The pickle has the firmware and a snapshot, so the trained weights travel with it.
copy = pickle.loads(pickle.dumps(chip))
print("the copy has the trained weights:", np.array_equal(copy.weights("vote"), chip.weights("vote")))
