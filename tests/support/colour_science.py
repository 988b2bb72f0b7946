"""How colours look: CIELAB, colour blindness, and xterm's palette, independently of the product."""

import numpy as np

_CUBE = (0, 95, 135, 175, 215, 255)
XTERM = {16 + n: (_CUBE[n // 36], _CUBE[n // 6 % 6], _CUBE[n % 6]) for n in range(216)}
XTERM |= {232 + n: (8 + 10 * n,) * 3 for n in range(24)}

# Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB.
EYES = {
    "normal": np.eye(3),
    "protanopia": [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    "deuteranopia": [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.01182, 0.04294, 0.968881]],
    "tritanopia": [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.3039]],
}
_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def lab(colours, eye="normal"):
    """L, a and b along the last dimension, for sRGB from 0 to 255."""
    shares = np.asarray(colours) / 255
    linear = np.where(shares > 0.04045, ((shares + 0.055) / 1.055) ** 2.4, shares / 12.92)
    xyz = (linear @ np.transpose(EYES[eye])).clip(0, 1) @ _TO_XYZ.T / _TO_XYZ.sum(axis=1)
    x, y, z = np.moveaxis(np.where(xyz > (6 / 29) ** 3, np.cbrt(xyz), xyz * 841 / 108 + 4 / 29), -1, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)


def lightness_chroma_hue(colours):
    lightness, a, b = np.moveaxis(lab(colours), -1, 0)
    return lightness, np.hypot(a, b), np.degrees(np.arctan2(b, a)) % 360


def distance(one, other, eye="normal"):
    """ΔE of 1976. About 2 can just be seen."""
    return np.linalg.norm(lab(one, eye) - lab(other, eye), axis=-1)
