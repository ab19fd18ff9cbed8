"""Cutting a stream into clips that overlap."""

from dataclasses import dataclass

from zoo.runtime.windows import Framing, WindowCutter


@dataclass(frozen=True)
class ClipLayout:
    """A clip is `before + core + after` samples. Cores tile the recording; the rest is context."""

    before: int
    core: int
    after: int

    @property
    def length(self) -> int:
        return self.before + self.core + self.after

    def framing(self, padding: float = 0.0) -> Framing:
        return Framing(self.length, self.core, 1, self.before, padding)


class ClipCutter(WindowCutter):
    def __init__(self, layout: ClipLayout, padding: float = 0.0) -> None:
        super().__init__(layout.framing(padding))
        self.layout = layout
