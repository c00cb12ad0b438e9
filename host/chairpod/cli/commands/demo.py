from pathlib import Path
from typing import Annotated

import typer

from chairpod.cli import options, output, steps
from podwire import ROLES


def command(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="For the recordings, the dumps and the report.")
    ] = Path("chairpod-demo"),
    runtime: options.Runtime = "auto",
) -> None:
    """Simulate an outing, run four pods over it, check them, and write the report."""
    from chairpod.analysis.comparison import check
    from chairpod.analysis.summary import summary_of
    from chairpod.analysis.timeline import Timeline
    from chairpod.demo.chain import play
    from chairpod.demo.outing import Outing
    from chairpod.demo.plot import plot
    from chairpod.files import write_text
    from chairpod.report import render

    runtime, outing = steps.announce_runtime(runtime), Outing()
    output.say(f"Simulating an outing of {outing.ride.time_s[-1] / 60:.0f} minutes.\n")
    dumps, all_agree = [], True
    truth: dict[str, float] = {}
    for role in ROLES:
        with output.progress_bar(f"Running the {role} pod") as progress:
            played = play(outing, role, out, runtime, progress)
        with output.progress_bar(f"Checking the {role} pod"):
            agreed = [comparison.agrees for comparison in check(played.dump)]
        output.say(f"{played.dump.name}: {sum(agreed)} of {len(agreed)} cross-checks agree")
        dumps.append(played.dump)
        truth |= played.truth
        all_agree &= all(agreed)

    timeline = Timeline.joining(dumps, "UTC")
    summary = summary_of(timeline)
    found = {f"{name}.{key}": summary[name][key] for name, key in (x.split(".") for x in truth)}
    rows = [(key, output.number(found[key]), output.number(truth[key])) for key in sorted(truth)]
    output.say()
    output.say_table(("figure", "pods", "simulated truth"), rows, "lrr")
    with output.progress_bar("Drawing"):
        plot(timeline, outing.ride, out / "path.png")
        write_text(out / "report.html", render(timeline))
    output.say(f"\nPath and speed: {out / 'path.png'}\nReport: {out / 'report.html'}")
    if not all_agree:
        raise typer.Exit(1)
