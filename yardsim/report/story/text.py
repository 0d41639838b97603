"""A wagon's story as lines for a terminal."""

from __future__ import annotations

from yardsim.clock import DAY_S
from yardsim.records.rows import clock
from yardsim.report.language import number, tr
from yardsim.report.story.steps import WagonStory


def story_lines(story: WagonStory) -> list[str]:
    rows = [(tr("Start"), tr("End"), tr("Minutes"), tr("Place"), tr("What happened"))]
    for step in story.steps:
        minutes = number((step.to_s - step.from_s) / 60, ",.1f")
        rows.append((_when(step.from_s), _when(step.to_s), minutes, step.place, step.what))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [_heading(story), *("{0:{5}}  {1:{6}}  {2:>{7}}  {3:{8}}  {4}".format(*row, *widths) for row in rows)]
    waited_h = sum(step.to_s - step.from_s for step in story.steps if step.wait) / 3600
    lines.append(tr("The recorded waits add up to {hours:.2f} h.", hours=waited_h))
    if story.inferred:
        lines.append(
            tr("This folder does not record where each wagon stood, so the places are inferred from its times.")
        )
    if story.visits > 1:
        lines.append(tr("This is visit {visit} of {visits}; --visit gives the others.", **story._asdict()))
    return lines


def _heading(story: WagonStory) -> str:
    values = story._asdict() | {"hours": number(story.dwell_h, ".2f")}
    if story.departed_s is None:
        return tr(
            "Wagon {wagon} for {destination} came in train {inbound_train} and was still here after {hours} h", **values
        )
    return tr(
        "Wagon {wagon} for {destination} came in train {inbound_train} and left in train {outbound_train} "
        "after {hours} h",
        **values,
    )


def _when(time_s: float) -> str:
    """The last day of the warm-up is day 0."""
    return tr("d{day}", day=int(round(time_s) // DAY_S) + 1) + " " + clock(time_s)[:5]
