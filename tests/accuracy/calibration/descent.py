"""Weights as a plain dict of tensors, and their descent."""

import numpy as np
import torch


def new_weights(shapes, seed, small=(), unbiased=(), start=None):
    """A matrix and a bias for each name: from `start`, or random, and near zero if a word in `small` is in the name."""
    generator, weights = torch.Generator().manual_seed(seed), {}
    for name, (inputs, outputs) in shapes.items():
        size = (0.1 if any(word in name for word in small) else 1.0) / inputs**0.5
        weights[name] = (size * torch.randn(inputs, outputs, generator=generator)).requires_grad_()
        if not any(word in name for word in unbiased):
            weights[f"{name}.bias"] = torch.zeros(outputs, requires_grad=True)
    return {name: torch.tensor(start[name], requires_grad=True) for name in weights} if start else weights


def descend(weights, loss_of, steps, rate, decay=0.02):
    """Large matrices step along their orthogonalised momentum (Jordan et al. 2024), and the rest by Adam.

    PyTorch's own Muon works in bfloat16, which most processors only emulate.
    """
    matrices = [part for part in weights.values() if part.ndim == 2 and min(part.shape) >= 16]
    adam = torch.optim.AdamW([w for w in weights.values() if all(w is not m for m in matrices)], betas=(0.9, 0.98))
    momenta, losses = [torch.zeros_like(matrix) for matrix in matrices], []
    for step in range(steps):
        now = rate * min((step + 1) / 50, 1, (1 - step / steps) / 0.8)
        loss = loss_of(step)
        loss.backward()
        torch.nn.utils.clip_grad_norm_(list(weights.values()), 2.0)
        adam.param_groups[0]["lr"] = now
        adam.step()
        with torch.no_grad():
            for matrix, momentum in zip(matrices, momenta, strict=True):
                momentum.lerp_(matrix.grad, 0.07)
                direction = orthogonalised(matrix.grad.lerp(momentum, 0.93))
                matrix.mul_(1 - now * decay).sub_(direction, alpha=0.2 * now * max(matrix.shape) ** 0.5)
        for part in weights.values():
            part.grad = None
        losses.append(loss.item())
        if (step + 1) % max(steps // 10, 1) == 0:
            print(f"  step {step + 1} of {steps}: loss {np.mean(losses[-(steps // 10) :]):.4f}", flush=True)
    return {name: part.detach().numpy() for name, part in weights.items()}


def orthogonalised(matrix):
    wide = matrix.T if len(matrix) > matrix.shape[1] else matrix
    wide = wide / (wide.norm() + 1e-12)
    for _ in range(4):
        gram = wide @ wide.T
        wide = torch.addmm(wide, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), wide, beta=3.4445)
    return wide.T if len(matrix) > matrix.shape[1] else wide
