"""Times another VM on the same transactions, through a command. docs/speed.md has the protocol."""

import json
import shlex
import subprocess
from collections.abc import Callable
from pathlib import Path

from move_emu.recordings import header, replaying
from move_emu.recordings.reading import Recording


def _with_code(inputs: Path, code: Path) -> Path:
    """A copy of the recording whose header holds each module, and does not just name it."""
    path = inputs.with_name(f"whole-{inputs.name}")
    with Recording(inputs) as recording, path.open("w", encoding="utf-8") as file:
        chain = recording.chain(code=[code])
        file.write(header.dump(header.under_options(recording.header, chain)))
        file.writelines(header.dump(step.data) for step in recording)
    return path


def timer(command: list[str], inputs: Path, code: Path) -> Callable[[], float]:
    """Gives the peer's seconds for all of the transactions but the first."""
    path, name = _with_code(inputs, code), shlex.join(command)
    ours = replaying.replay(path).gas_used

    def seconds() -> float:
        try:
            output = subprocess.run([*command, path], stdout=subprocess.PIPE, check=True).stdout
            answer = json.loads(output)
            taken, theirs = float(answer["seconds"]), int(answer["gas_used"])
        except (OSError, subprocess.CalledProcessError) as error:
            raise SystemExit(f"The peer {name} failed: {error}") from None
        except (ValueError, KeyError, TypeError):
            form = '{"seconds": 1.5, "gas_used": 600000}'
            raise SystemExit(f"The peer {name} must print {form}, not {output!r:.200}.") from None
        if theirs != ours:
            raise SystemExit(f"On {inputs.name} the peer used {theirs:,} gas units, not {ours:,}.")
        return taken

    return seconds
