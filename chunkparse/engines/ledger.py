"""An engine's account of what it wrote."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

_PROBLEMS_KEPT = 10


@dataclass
class Ledger:
    """Which input rows went where, so that a changed file's rows can be found again."""

    counts: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))  # by input file
    parts: dict[str, list[tuple[str, int]]] = field(default_factory=dict)  # by output file: inputs, and rows of each
    problems: list[str] = field(default_factory=list)

    @property
    def total(self) -> Counter[str]:
        total: Counter[str] = Counter()
        for counts in self.counts.values():
            total.update(counts)
        return total

    def add_rows(self, part: str, path: str, rows: int) -> None:
        runs = self.parts.setdefault(part, [])
        runs.append((path, rows + (runs.pop()[1] if runs and runs[-1][0] == path else 0)))

    def add_problems(self, problems: list[str]) -> None:
        self.problems = (self.problems + problems)[:_PROBLEMS_KEPT]

    def merge(self, other: "Ledger") -> None:
        for path, counts in other.counts.items():
            self.counts[path].update(counts)
        self.parts |= other.parts
        self.add_problems(other.problems)
