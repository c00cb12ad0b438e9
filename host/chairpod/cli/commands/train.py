from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chairpod.cli import options, output, steps
from chairpod.errors import InputError


def command(
    target: options.Output,
    paths: Annotated[
        list[Path] | None,
        Argument(metavar="[FILE]...", help="Labelled recordings, or folders of them."),
    ] = None,
    simulate: Annotated[
        int, Option(min=0, max=1000, metavar="N", help="Add N simulated sitters for each cushion.")
    ] = 0,
    cell_cm: Annotated[
        float | None, Option(metavar="CM", help="The distance between a pressure mat's cells.")
    ] = None,
    wisat: Annotated[bool, Option("--wisat", help="Use only the paper's three features.")] = False,
    seed: Annotated[int, Option(min=0, help="The same seed gives the same model.")] = 0,
    config: options.Config = None,
    assignments: options.Assignments = None,
) -> None:
    """Fit the seat's weight shift models, for `configure --set seat_model=FILE`.

    Beside each recording NAME.csv lie its leans in NAME.truth.csv, or the frames of a pressure
    mat in NAME.mat.csv, and perhaps the initialisation routine in NAME.init.csv.
    """
    from chairpod.settings import for_role
    from chairpod.training import examples, fit, recordings
    from chairpod.words import counted

    if cell_cm is not None and not 0.1 <= cell_cm <= 10:
        raise InputError(f"--cell-cm cannot be {cell_cm:g}. Make it a number from 0.1 to 10.")
    settings = for_role("seat", steps.chosen_settings(config, assignments))
    files = recordings.recordings(paths or ()) if paths or not simulate else []
    beside = [each for file in files for each in recordings.companions(file).values()]
    steps.keep_inputs(target, config, *files, *beside)
    sources = [counted(len(files), "recording")] if files else []
    sources += [f"{3 * simulate} simulated sitters"] if simulate else []
    with output.progress_bar("Training") as progress:
        recorded = [recordings.example(file, settings, cell_cm) for file in files]
        model, scores = fit.train(
            [*recorded, *examples.simulated(simulate, seed)],
            f"{' and '.join(sources)}, seed {seed}",
            wisat=wisat,
            seed=seed,
            progress=progress,
        )
    model.save(target)

    rows = [
        (s.case, s.subjects, output.number(s.precision), output.number(s.recall)) for s in scores
    ]
    output.say_table(("classifier", "subjects", "precision", "recall"), rows, "lrrr")
    output.say(f"{target}: scored by samples, on subjects that were left out in turn")
    if kept := [case for case in model.classifiers if case not in {s.case for s in scores}]:
        output.warn([f"Nothing taught these, so they are the shipped ones: {'; '.join(kept)}."])
    if any(score.recall is None for score in scores):
        output.warn(["A classifier with no score is untested. Record at least two subjects."])
