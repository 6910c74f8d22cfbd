"""Whether APT gives the same answers on transition systems."""

from .setup import Setup


def systems(setup: Setup) -> None:
    answers: list[bool] = []
    for path in sorted((setup.path("external") / "apt").rglob("*.apt")):
        if setup.unfire("info", path, "--format", "json").record()["kind"] != "net":
            # APT takes `location` options for further constraints, so it gets the system without them.
            plain = setup.scratch / "system.apt"
            setup.unfire("convert", path, "-o", plain)
            ours = setup.unfire("synthesize", path, "--semantics", "sequential")
            peer = setup.apt("synthesize", "none", plain if "location" in path.read_text() else path)
            answers.append(ours.code == 0)
            setup.expect(
                ours.code < 2 and f"success: {'No' if ours.code else 'Yes'}" in peer.out, f"APT on {path.name}"
            )
    print(f"Compared with APT on {len(answers)} transition systems, of which {sum(answers)} are solvable.")
