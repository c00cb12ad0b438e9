from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chairpod.cli import options, output, steps


def command(
    study: Annotated[
        Path,
        Argument(
            metavar="FOLDER|MANIFEST.csv",
            help="A folder for each person, or a CSV with the columns person, file and role.",
            show_default=False,
        ),
    ],
    table: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="The table: .csv or .parquet.")
    ] = Path("cohort.csv"),
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="A Dask cluster to use, instead of local processes."),
    ] = None,
    workers: Annotated[
        int | None,
        Option(metavar="N", min=1, help="Local processes. Default: as cores and memory allow."),
    ] = None,
    tz: options.Zone = None,
    config: options.Config = None,
    assignments: options.Assignments = None,
) -> None:
    """Make one table, with a row for each person and day, from a study's files.

    Run it again to resume, or after adding files: only people whose files changed are analysed.
    """
    from chairpod.cohort.table import read_study, tabulate

    people = read_study(study, table, tz, steps.chosen_settings(config, assignments))
    inputs = [path for one in people for entry in one.entries for path in (entry.path, entry.init)]
    steps.keep_inputs(table, study, study / "manifest.csv", config, *inputs)
    with output.progress_bar(f"Analysing {study.name}") as progress:
        tally = tabulate(
            people,
            table,
            scheduler=scheduler,
            workers=workers,
            progress=progress,
            tell=lambda sentence: output.warn([sentence]),
        )
    output.say(
        f"{table}: person-days {tally.rows:,}, people {tally.people:,} of {len(people):,} "
        f"({tally.resumed:,} from an earlier run), files left out {tally.files_left_out:,}"
    )
