"""The house colour as ink."""

# What WCAG 2 asks of small text.
_LEAST_CONTRAST = 4.5


def ink(colour: str) -> str:
    """The colour for letters: a pale one is darkened until it can be read on white."""
    channels = bytes.fromhex(colour[1:])
    shades = (bytes(channel * share // 100 for channel in channels) for share in range(100, -1, -1))
    return "#" + next(shade for shade in shades if _contrast(shade) >= _LEAST_CONTRAST).hex()


def _contrast(channels: bytes) -> float:
    parts = (channel / 255 for channel in channels)
    red, green, blue = (part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in parts)
    return float(1.05 / (0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05))
