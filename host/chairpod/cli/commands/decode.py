import csv
import json
import sys
from enum import StrEnum
from typing import Annotated

from typer import Option

from chairpod.cli import options, output


class Format(StrEnum):
    table = "table"
    csv = "csv"
    jsonl = "jsonl"


def command(
    path: options.OneDump,
    format: Annotated[Format, Option(case_sensitive=False, help="How to print.")] = Format.table,
) -> None:
    """List the events in a dump, or in an image of a pod's flash."""
    from chairpod.dump import read_dump
    from chairpod.dump.listing import event_keys, list_events

    dump = read_dump(path)
    output.warn(dump.warnings)
    events = list_events(dump)
    if format is Format.jsonl:
        sys.stdout.writelines(json.dumps(event) + "\n" for event in events)
    elif format is Format.csv:
        writer = csv.DictWriter(sys.stdout, event_keys(dump), lineterminator="\n")
        writer.writeheader()
        writer.writerows(events)
    else:
        for about in {about.pod: about for about in dump.abouts}.values():
            output.say(f"{about.role} pod {about.pod}, firmware {about.firmware}")
        for event in events:
            when = f"{event.pop('t_s'):12.3f}  {event.pop('time', '')}".rstrip()
            kind = event.pop("type")
            print(when, f" {kind:16}", *(f"{key}={value}" for key, value in event.items()))
