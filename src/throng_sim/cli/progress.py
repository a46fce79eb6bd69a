"""Progress bars."""

from typing import TypeVar

from tqdm import tqdm

from throng_sim.cli import console

Self = TypeVar("Self", bound="_Bar")


class _Bar:
    """Drawn on a terminal only, so that logs stay clean."""

    def __init__(self, total: float | None, layout: str | None, name: str) -> None:
        self._bar = tqdm(desc=name, total=total, bar_format=layout, disable=None, leave=False)

    def show(self, reached: float) -> None:
        if not self._bar.disable:
            self._bar.update(min(reached, self._bar.total or reached) - self._bar.n)

    def tell(self, news: str) -> None:
        self._bar.clear()
        console.tell(news)

    def close(self) -> None:
        self._bar.close()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class TimeBar(_Bar):
    """Over simulated time."""

    def __init__(self, name: str, duration: float | None) -> None:
        span = "|{bar}| {n:.1f}/{total:g} s" if duration else "{n:.1f} s"
        super().__init__(duration, f"{{desc}} {span} [{{elapsed}}]", name)


class CountBar(_Bar):
    """Over jobs. These take long, so a log gets a line for each tenth of them."""

    def __init__(self, name: str, total: int) -> None:
        super().__init__(total, None, name)
        self._name, self._total, self._tenths = name, total, 0

    def show(self, reached: float) -> None:
        super().show(reached)
        if self._bar.disable and (tenths := int(10 * reached / self._total)) > self._tenths:
            self._tenths = tenths
            console.tell(f"{reached:.0f} of {self._total} {self._name} done")
