"""Makes each panorama look as it might on another day, and makes views of nowhere."""

import math

import torch
from torch import Tensor
from torch.nn import functional


def varied(views: Tensor, turns: Tensor) -> Tensor:
    """As seen after turning left by `turns`, in other light. [batch, row, column, channel]"""
    pixels = _warped(views.permute(0, 3, 1, 2).contiguous() / 255, turns)
    count = len(pixels)
    pixels.addcmul_(pixels * (1 - pixels), _noise(count, 1, 1, 1, by=0.3))  # like a change of gamma
    pixels.mul_(1 + _noise(count, 3, 1, 1, by=0.06)).mul_(1 + _blotches(pixels, 0.15))
    pixels += _blotches(pixels, 0.15).relu() * _chance(count, 0.4)  # glare
    return _hidden_in_part(pixels).clamp_(0, 1).mul_(255).permute(0, 2, 3, 1).contiguous()


def nowhere(views: Tensor) -> Tensor:
    """Patchworks of several places, and the smears that a covered lens gives."""
    count, _, columns, _ = views.shape
    widths = torch.randint(columns // 12, columns // 4, (count, 1))
    pieces = (torch.arange(columns) + torch.randint(columns, (count, 1))) // widths
    sources = (torch.arange(count)[:, None] + pieces) % count
    patchwork = views[sources, :, torch.arange(columns)].transpose(1, 2)
    pixels = views.permute(0, 3, 1, 2)
    smears = functional.interpolate(
        functional.avg_pool2d(pixels, 16), scale_factor=16, mode="bilinear"
    )
    smears = (smears * torch.rand(count, 3, 1, 1) + 2 * torch.randn_like(pixels)).permute(
        0, 2, 3, 1
    )
    return torch.where(_chance(count, 0.2) > 0, smears, patchwork)


def _warped(pixels: Tensor, turns: Tensor) -> Tensor:
    """Turned, and with the mirror a little tilted and off centre, as after a knock."""
    count, _, rows, columns = pixels.shape
    across = (torch.arange(columns) + 0.5) / columns
    waves = torch.stack([(math.tau * across).sin(), (math.tau * across).cos()])
    x = (across - turns[:, None] / math.tau + _noise(count, 2, by=0.002) @ waves) % 1
    down = torch.linspace(1 / rows - 1, 1 - 1 / rows, rows)[:, None]
    y = down * (1 + _noise(count, 1, 1, by=0.008)) + (_noise(count, 2, by=0.035) @ waves)[:, None]
    joined = torch.cat([pixels[..., -1:], pixels, pixels[..., :1]], dim=-1)
    x = (2 * x - 1) * columns / (columns + 2)
    grid = torch.stack([x[:, None].expand_as(y), y], dim=3)
    return functional.grid_sample(joined, grid, padding_mode="border", align_corners=False)


def _hidden_in_part(pixels: Tensor) -> Tensor:
    count, _, rows, columns = pixels.shape
    for index in torch.randint(count, (count,)).tolist():
        start, width, top = (int(torch.randint(most, ())) for most in (columns, 16, rows * 5 // 8))
        pixels[index, :, max(top - 4, 0) :, start : start + width] = 0.8 * torch.rand(3, 1, 1)
    for index in torch.randint(count, (count // 6,)).tolist():  # a cupboard, or a crowd
        start, width = (int(torch.randint(most, ())) for most in (columns, columns // 3))
        pixels[index, :, :, (start + torch.arange(width)) % columns] = 0.7 * torch.rand(3, 1, 1)
    return pixels


def _blotches(pixels: Tensor, strength: float) -> Tensor:
    coarse = _noise(len(pixels), 1, 2, 8, by=strength)
    coarse = torch.cat([coarse, coarse[..., :1]], dim=-1)
    return functional.interpolate(coarse, pixels.shape[2:], mode="bilinear", align_corners=True)


def _noise(*shape: int, by: float) -> Tensor:
    return by * torch.randn(shape)


def _chance(count: int, share: float) -> Tensor:
    return (torch.rand(count, 1, 1, 1) < share).float()
