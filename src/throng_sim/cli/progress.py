"""A progress bar over simulated time."""

from tqdm import tqdm


class TimeBar:
    """Drawn on a terminal only, so that logs stay clean."""

    def __init__(self, name: str, duration: float | None) -> None:
        span = "|{bar}| {n:.1f}/{total:g} s" if duration else "{n:.1f} s"
        self._bar = tqdm(
            desc=name,
            total=duration,
            bar_format=f"{{desc}} {span} [{{elapsed}}]",
            disable=None,
            leave=False,
        )

    def show(self, time: float) -> None:
        if not self._bar.disable:
            self._bar.update(min(time, self._bar.total or time) - self._bar.n)

    def __enter__(self) -> "TimeBar":
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.close()
