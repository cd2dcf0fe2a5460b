"""The profiles that the bytecode engine writes are those of the real VM's profiler."""

import recorded
from compiled import mainnet_code

from move_emu.recordings.profiling import profile_json
from move_emu.recordings.reading import Recording


def by_short_name(functions):
    return {name.replace("0x0", "0x", name.startswith("0x0")): f for name, f in functions.items()}


def test_each_function_and_native_has_the_recorded_counts():
    compared = 0
    with Recording(recorded.path("bytecode", "econia-admin")) as recording:
        chain = recording.chain(code=[mainnet_code()])
        chain._machine.engine.records_steps = True
        for step in recording:
            result, real = step.run(chain), step.data.get("profile")
            # A first transaction that fails creates its account again, outside the real profile.
            is_view = step.data["kind"] == "view"
            if real and (is_view or result.success or result.transaction.sequence_number):
                ours = profile_json(result.record.steps())
                assert ours["functions"] == by_short_name(real["functions"]), step.place
                assert ours["natives"] == real["natives"], step.place
                compared += 1
    assert compared > 250
