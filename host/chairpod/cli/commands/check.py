import typer

from chairpod.cli import options, output, steps


def command(path: options.OneDump) -> None:
    """Compare a dump's events with those that the references make of its raw samples."""
    from chairpod.analysis.comparison import check
    from chairpod.dump import read_dump

    dump = read_dump(path)
    output.warn(dump.warnings)
    with output.progress_bar(f"Checking {path.name}"):
        comparisons = check(dump)
    steps.show_comparisons(comparisons)
    if wrong := sum(not comparison.agrees for comparison in comparisons):
        output.note(f"{path}: pod and reference disagree on {wrong} of {len(comparisons)}.")
        raise typer.Exit(1)
