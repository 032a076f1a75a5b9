"""How a search spends its budget."""

from collections.abc import Iterator

from .annealer import Annealer
from .budget import Budget


def improve(annealer: Annealer, budget: Budget) -> Iterator[None]:
    """Yields after every slice."""
    scale = annealer.cost_scale()
    while (progress := budget.progress()) < 1:
        count, reached = budget.next_slice(1)
        annealer.run(count, scale * 0.02**progress, scale * 0.02**reached)
        yield
