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
    from chairpod.analysis.summary import summarize
    from chairpod.dump import read_dump

    settings = steps.chosen_settings(config, assignments)
    steps.show_summary(summarize(map(read_dump, dumps), tz, settings), as_json)
