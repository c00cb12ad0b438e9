from chairpod.cli import options, output, pods, steps


def command(
    port: pods.Port = None,
    ble: pods.Ble = None,
    role: pods.OtherRole = None,
    config: options.Config = None,
    assignments: options.Assignments = None,
) -> None:
    """Change a pod's role or settings. Its log is kept, and a new run begins."""
    from chairpod.device import connect
    from chairpod.device.status import idle_settings
    from chairpod.settings import for_role

    changes = steps.chosen_settings(config, assignments)
    if role:
        for_role(role := role.lower(), changes)
    with connect(port, ble) as pod:
        if changes or role:
            pod.configure(changes, role)
        role, settings = pod.settings()
    output.warn(f"The {role} pod has no setting {key}." for key in changes if key not in settings)
    output.warn(idle_settings(settings))
    if role == "frame":
        from chairpod.calibration.frame import resolution

        output.note(resolution(settings))
    pods.show_values("setting", {"role": role or None} | settings)
