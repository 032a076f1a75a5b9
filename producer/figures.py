"""Numbers for people to read. Every command loads this, so it imports nothing."""


def number(value: float, decimals: int = 2) -> str:
    """With thousands separators, and no trailing zeros."""
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def amount(quantity: float) -> str:
    """A quantity with every decimal, and no thousands separator, since commas separate the stops."""
    return number(quantity, 6).replace(",", "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
