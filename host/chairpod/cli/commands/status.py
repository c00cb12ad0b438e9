from chairpod.cli import options, output, pods


def command(port: pods.Port = None, ble: pods.Ble = None, as_json: options.Json = False) -> None:
    """Show a pod's state and settings."""
    from chairpod.device import connect
    from chairpod.device.status import describe

    with connect(port, ble) as pod:
        status = describe(pod)
    output.warn(status["warnings"])
    if as_json:
        output.say_json(status)
        return
    told_apart = ("settings", "warnings", "failed", "error")
    pods.show_values("status", {key: status[key] for key in status if key not in told_apart})
    if status["settings"]:
        output.say()
        pods.show_values("setting", status["settings"])
