"""Makes this folder's network and test set: five shapes that drift before the spike-camera model.

    pip install numpy nir
    python examples/trained/train.py --out DIR

It records every sample with `spikewright record`, trains a small ReLU network on each pixel's firing rate, and saves it
as integrate-and-fire neurons. A neuron that subtracts its threshold fires at the rate that its ReLU gives.
"""

import argparse
import random
import subprocess
import tempfile
from pathlib import Path

import nir
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Array = NDArray[np.floating]

SHAPES = ("disc", "ring", "wide-bar", "tall-bar", "cross")
SIDE, FRAMES = 24, 50
TRAINING_SAMPLES, TEST_SAMPLES = 3000, 100
# Each convolution's output channels, kernel and stride. Each halves the side.
CONVOLUTIONS = ((12, 5, 2), (24, 3, 2), (24, 3, 2))
EPOCHS, BATCH, LEARNING_RATE = 20, 50, 0.003


def scene(shape: str, draw: random.Random) -> str:
    """A shape of random size, place and brightness that drifts over a speckled background."""
    size, level = draw.uniform(0.2, 0.3), draw.uniform(0.5, 1)
    start = [draw.uniform(0.35, 0.65) for _ in "xy"]
    end = [place + draw.uniform(-0.08, 0.08) for place in start]
    disc, hole = (f"radius = {size}", level), (f"radius = {0.55 * size}", 0.1)
    wide, tall = (f"size = {[2 * size, 0.6 * size]}", level), (f"size = {[0.6 * size, 2 * size]}", level)
    parts = dict(zip(SHAPES, ([disc], [disc, hole], [wide], [tall], [wide, tall]), strict=True))[shape]
    lines = ["format = 1", f"sensor = [{SIDE}, {SIDE}]", "frame_rate = '1 kHz'", f"duration = '{FRAMES} ms'"]
    lines += ["threshold = '2 ms'", f"seed = {draw.randrange(2**31)}", "background = { uniform = [0, 0.4] }"]
    for number, (outline, brightness) in enumerate(parts):
        lines += [f"[objects.part{number}]", outline, f"brightness = {brightness}"]
        lines += [f"position = {{ from = {start}, to = {end}, duration = '{FRAMES} ms' }}"]
    return "\n".join(lines)


def record(program: str, count: int, seed: int) -> list[bytes]:
    """The `.dat` files of `count` samples. Sample n has the class n mod 5."""
    draw, recordings = random.Random(seed), []
    with tempfile.TemporaryDirectory() as folder:
        description, recording = Path(folder, "scene.toml"), Path(folder, "sample.dat")
        for index in range(count):
            description.write_text(scene(SHAPES[index % len(SHAPES)], draw))
            subprocess.run(
                [program, "record", description, "-o", recording, "--force"], check=True, capture_output=True
            )
            recordings.append(recording.read_bytes())
    return recordings


def rates(recordings: list[bytes]) -> Array:
    """Spikes a frame, as (sample, row, column, channel). A `.dat` file has its bottom row first."""
    bits = np.unpackbits(np.frombuffer(b"".join(recordings), np.uint8), bitorder="little")
    mean: Array = bits.reshape(-1, FRAMES, SIDE, SIDE, 1).mean(axis=1, dtype=np.float32)
    return mean[:, ::-1]


def windows(image: Array, kernel: int, stride: int) -> Array:
    """What each output of a convolution sees, as (sample, row, column, channel x kernel x kernel)."""
    padded = np.pad(image, [(0, 0), (kernel // 2,) * 2, (kernel // 2,) * 2, (0, 0)])
    seen = sliding_window_view(padded, (kernel, kernel), axis=(1, 2))[:, ::stride, ::stride]
    return seen.reshape(*seen.shape[:3], -1)


def forward(weights: list[Array], image: Array) -> list[Array]:
    """The input, each convolution's rates, and each class's score."""
    layers = [image]
    for weight, (_, kernel, stride) in zip(weights, CONVOLUTIONS, strict=False):
        layers.append(np.maximum(windows(layers[-1], kernel, stride) @ weight, 0))
    return [*layers, layers[-1].reshape(len(image), -1) @ weights[-1]]


def gradients(weights: list[Array], image: Array, labels: NDArray[np.integer]) -> list[Array]:
    """Of the mean cross-entropy, by backpropagation."""
    *layers, scores = forward(weights, image)
    chances = np.exp(scores - scores.max(axis=1, keepdims=True))
    error = (chances / chances.sum(axis=1, keepdims=True) - np.eye(len(SHAPES))[labels]) / len(labels)
    found = [layers[-1].reshape(len(image), -1).T @ error]
    error = (error @ weights[-1].T).reshape(layers[-1].shape)
    for depth, (_, kernel, stride) in reversed(list(enumerate(CONVOLUTIONS))):
        error = error * (layers[depth + 1] > 0)
        found.insert(0, np.tensordot(windows(layers[depth], kernel, stride), error, axes=([0, 1, 2], [0, 1, 2])))
        count, side, _, channels = layers[depth].shape
        by_tap = (error @ weights[depth].T).reshape(*error.shape[:3], channels, kernel, kernel)
        padded = np.zeros((count, side + kernel, side + kernel, channels))
        for y, x in np.ndindex(kernel, kernel):
            padded[:, y : y + side : stride, x : x + side : stride] += by_tap[..., y, x]
        error = padded[:, kernel // 2 :, kernel // 2 :][:, :side, :side]
    return found


def train(images: Array) -> list[Array]:
    """Adam, with a learning rate that falls to zero."""
    draw, labels = np.random.default_rng(0), np.arange(len(images)) % len(SHAPES)
    inputs = [1, *(channels for channels, _, _ in CONVOLUTIONS)]
    shapes = [(before * kernel**2, after) for before, (after, kernel, _) in zip(inputs, CONVOLUTIONS, strict=False)]
    shapes.append((inputs[-1] * (SIDE >> len(CONVOLUTIONS)) ** 2, len(SHAPES)))
    weights: list[Array] = [draw.normal(0, np.sqrt(2 / shape[0]), shape) for shape in shapes]
    means, powers = ([np.zeros(shape) for shape in shapes] for _ in range(2))
    batches = np.concatenate([draw.permutation(len(images)) for _ in range(EPOCHS)]).reshape(-1, BATCH)
    for step, batch in enumerate(batches):
        rate = LEARNING_RATE * (1 - step / len(batches))
        for place, gradient in enumerate(gradients(weights, images[batch], labels[batch])):
            means[place] += 0.1 * (gradient - means[place])
            powers[place] += 0.01 * (gradient**2 - powers[place])
            weights[place] = weights[place] - rate * means[place] / (np.sqrt(powers[place]) + 1e-8)
    return weights


def as_graph(weights: list[Array], images: Array) -> nir.NIRGraph:
    """Scales each layer so that hardly any neuron needs more than one spike in a step."""
    peaks = [1.0, *(float(np.percentile(layer[layer > 0], 99.9)) for layer in forward(weights, images)[1:])]
    scaled = [(weight * peaks[depth] / peaks[depth + 1]).T.astype(np.float32) for depth, weight in enumerate(weights)]

    def neurons(*shape: int) -> nir.IF:
        return nir.IF(r=np.ones(shape, np.float32), v_threshold=np.ones(shape, np.float32))

    nodes, side = {"camera": nir.Input(np.array([1, SIDE, SIDE]))}, SIDE
    for depth, (channels, kernel, stride) in enumerate(CONVOLUTIONS):
        weight, bias = scaled[depth].reshape(channels, -1, kernel, kernel), np.zeros(channels, np.float32)
        nodes[f"conv{depth + 1}"] = nir.Conv2d((side, side), weight, stride, kernel // 2, 1, 1, bias)
        side //= stride
        nodes[f"layer{depth + 1}"] = neurons(channels, side, side)
    nodes["flatten"] = nir.Flatten({"input": np.array([channels, side, side])}, start_dim=0)
    # NIR has the channels before the rows, and this script has them last.
    nodes["dense"] = nir.Linear(scaled[-1].reshape(-1, side**2, channels).transpose(0, 2, 1).reshape(len(SHAPES), -1))
    nodes |= {"shapes": neurons(len(SHAPES)), "output": nir.Output(np.array([len(SHAPES)]))}
    return nir.NIRGraph(nodes, list(zip(nodes, list(nodes)[1:], strict=False)), metadata={"dt": 1e-3})


def main() -> None:
    parser = argparse.ArgumentParser(description="Records a data set, and trains a network on it.")
    parser.add_argument("--out", type=Path, required=True, help="a new folder for shapes.nir and the test set")
    parser.add_argument("--program", default="spikewright", help="the spikewright program")
    arguments = parser.parse_args()
    (arguments.out / "samples").mkdir(parents=True)
    images = rates(record(arguments.program, TRAINING_SAMPLES, seed=1))
    weights = train(images)
    nir.write(arguments.out / "shapes.nir", as_graph(weights, images))

    held_out, rows = record(arguments.program, TEST_SAMPLES, seed=2), ["file,label"]
    for index, recording in enumerate(held_out):
        name = f"samples/{index:02}-{SHAPES[index % len(SHAPES)]}.dat"
        (arguments.out / name).write_bytes(recording)
        rows.append(f"{name},{index % len(SHAPES)}")
    (arguments.out / "labels.csv").write_text("\n".join(rows) + "\n")
    right = forward(weights, rates(held_out))[-1].argmax(axis=1) == np.arange(TEST_SAMPLES) % len(SHAPES)
    print(f"The ReLU network gets {right.sum()} of the {TEST_SAMPLES} test samples right.")


if __name__ == "__main__":
    main()
