"""One epoch of the network, alone or as one of several processes that share each step."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, distributed

from chunkparse.native.jit import Array
from chunkparse.parsers.neural.lessons import Lessons, make_batch, plan_epoch
from chunkparse.parsers.neural.network import Network, Shape
from chunkparse.parsers.neural.settings import NeuralSettings
from chunkparse.progress import track

_MOMENTS = ("exp_avg", "exp_avg_sq", "step")
_WARM_UP = 0.02  # of all steps
_AVERAGE_EVERY = 8
_GRADIENT_LIMIT = 1.0


class Epoch(NamedTuple):
    number: int
    settings: NeuralSettings
    shape: Shape
    lessons: Lessons
    usable: Array  # by sentence
    memory: dict[str, Array]  # all that the last epoch left; empty before the first


def _optimiser(network: Network, settings: NeuralSettings) -> torch.optim.Optimizer:
    matrices, others = ([each for each in network.parameters() if (each.ndim > 1) == kind] for kind in (True, False))
    groups = [{"params": matrices, "weight_decay": settings.decay}, {"params": others, "weight_decay": 0}]
    return torch.optim.AdamW(groups, settings.rate, betas=(0.9, 0.98), fused=True)


def _recall(memory: dict[str, Array], network: Network, optimiser: torch.optim.Optimizer) -> dict[str, Tensor]:
    """Restore the weights and the optimiser, and return the averaged weights."""
    if not memory:
        return {name: weights.detach().clone() for name, weights in network.named_parameters()}
    for name, weights in network.named_parameters():
        weights.data.copy_(torch.from_numpy(memory[f"weights.{name}"]))
        optimiser.state[weights] = {part: torch.tensor(memory[f"{part}.{name}"]) for part in _MOMENTS}
    return {name: torch.tensor(memory[f"average.{name}"]) for name, _ in network.named_parameters()}


def _remember(network: Network, optimiser: torch.optim.Optimizer, average: dict[str, Tensor]) -> dict[str, Array]:
    return {
        f"{part}.{name}": tensor.detach().numpy()
        for name, weights in network.named_parameters()
        for part, tensor in {"weights": weights, "average": average[name], **optimiser.state[weights]}.items()
    }


def averaged_weights(memory: dict[str, Array]) -> dict[str, Array]:
    return {name.removeprefix("average."): array for name, array in memory.items() if name.startswith("average.")}


def _learn(network: Network, epoch: Epoch, chosen: Array, step: int, part: int) -> float:
    """Chance depends only on the place in the run, so neither resuming nor the engine changes it."""
    settings = epoch.settings
    random = np.random.default_rng([settings.seed, epoch.number, step, part])
    torch.manual_seed(random.integers(1 << 62))
    loss = network(make_batch(epoch.lessons, chosen, settings.feature_dropout, random))
    (loss / (settings.batch_tokens * settings.processes)).backward()
    return float(loss.detach())


def study(epoch: Epoch, rank: int, size: int) -> tuple[dict[str, Array], float]:
    """The new memory, and the loss per token. A step has `processes` batches, dealt among `size` processes."""
    settings = epoch.settings
    torch.manual_seed(settings.seed)
    torch.set_flush_denormal(True)  # the moments of rare rows decay into them, and they are slow
    network = Network(epoch.shape, settings)
    optimiser = _optimiser(network, settings)
    average, batches = (
        _recall(epoch.memory, network, optimiser),
        plan_epoch(epoch.lessons, epoch.usable, settings, epoch.number),
    )
    steps = [batches[first : first + settings.processes] for first in range(0, len(batches), settings.processes)]
    pull = min(_AVERAGE_EVERY / max(settings.averaging * settings.epochs * len(steps), 1), 1)
    # All gradients are views of one array, to be summed over the processes in one message. The loss rides along.
    gradients = torch.zeros(sum(each.numel() for each in network.parameters()) + 1)
    for weights, own in zip(
        network.parameters(), gradients.split([*(each.numel() for each in network.parameters()), 1])
    ):
        weights.grad = own.view_as(weights)
    loss = 0.0
    for step in track(range(len(steps)), f"epoch {epoch.number + 1} (steps)"):
        done = (epoch.number + (step + 0.5) / len(steps)) / settings.epochs
        for group in optimiser.param_groups:
            group["lr"] = settings.rate * min(done / _WARM_UP, 1, 2 * (1 - done) + 0.05)
        gradients.zero_()
        for part in range(rank, len(steps[step]), size):
            gradients[-1] += _learn(network, epoch, steps[step][part], step, part)
        if size > 1:
            distributed.all_reduce(gradients)
        loss += float(gradients[-1])
        if (norm := float(gradients[:-1].dot(gradients[:-1])) ** 0.5) > _GRADIENT_LIMIT:
            gradients *= _GRADIENT_LIMIT / norm
        optimiser.step()
        if (len(steps) - 1 - step) % _AVERAGE_EVERY == 0:
            for name, weights in network.named_parameters():
                average[name].lerp_(weights.detach(), pull)
    torch.set_flush_denormal(False)
    tokens = np.diff(epoch.lessons.sentences)[np.concatenate(batches)].sum()
    return _remember(network, optimiser, average), loss / tokens
