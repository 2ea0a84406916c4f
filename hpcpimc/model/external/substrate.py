"""What describes a built-in surface or pore."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from hpcpimc.model.fields import External, Setting
from hpcpimc.model.potentials.base import Potential


@dataclass(frozen=True)
class Substrate(Potential, ABC):
    """An endless solid in three dimensions."""

    along: ClassVar[str]  # the axes along which it runs
    needs_box: ClassVar[bool] = True

    def fitted(self, setting: Setting) -> External:
        """Raises ValueError if it does not suit the box."""
        if setting.dimensions != 3:
            raise ValueError("it needs three dimensions.")
        periodic = "".join(
            n for n, side in zip("xyz", setting.halves, strict=True) if side < math.inf
        )
        if periodic != self.along and (periodic or self.needs_box):
            raise ValueError(
                f"it runs along {' and '.join(self.along)}, so it needs a box that is periodic "
                f"along {'those alone' if len(self.along) > 1 else 'that alone'}: write "
                f"box: {{lengths: [...], periodic: [{', '.join(self.along)}]}}."
            )
        return self._fitted(setting)

    @abstractmethod
    def _fitted(self, setting: Setting) -> External:
        """For a setting that suits it."""
