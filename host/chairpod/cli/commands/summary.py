from chairpod.cli import options, steps


def command(
    dumps: options.Dumps,
    tz: options.Zone = None,
    as_json: options.Json = False,
    config: options.Config = None,
    assignments: options.Assignments = None,
) -> None:
    """Print the figures of one chair, in total and for each day.

    Settings correct those in the dumps, such as a wrong wheel diameter.
    """
    from chairpod.analysis.summary import summary_of

    steps.show_summary(summary_of(steps.read_timeline(dumps, tz, config, assignments)), as_json)
