"""An Option that holds a none is not itself none."""

import pytest
from bare_chain import HOME, chain_of

from move_emu import Chain, InputError, scenario

OPTION = "0x1::option::Option"
NESTED = f"{OPTION}<{OPTION}<u8>>"
ECHO = f"""
module 0x1::option
enum Option<1> has copy drop store {{None {{}}, Some {{e: T0}}}}
public fun from_vec<1>(held: vector<T0>): (Option<T0>)
    ImmBorrowLoc held; VecLen T0; LdU64 0; Eq; BrTrue empty
    MutBorrowLoc held; VecPopBack T0; PackVariant Option<T0>.Some; MoveLoc held; VecUnpack T0 0; Ret
    empty: MoveLoc held; VecUnpack T0 0; PackVariant Option<T0>.None; Ret

module {HOME}::m
public view fun echo(it: {NESTED}): ({NESTED}); MoveLoc it; Ret
"""
NONE = {"vec": []}


@pytest.mark.parametrize("make", [Chain, lambda: chain_of(ECHO)], ids=["ports", "bytecode"])
def test_each_value_has_a_form_of_its_own_in_python(make):
    kind = make().type(f"{OPTION}<{NESTED}>")
    forms = {
        "00": None,
        "0100": {"vec": [NONE]},
        "010100": {"vec": [{"vec": [NONE]}]},
        "01010105": 5,
    }
    for encoded, plain in forms.items():
        assert kind.to_python(kind.decode(bytes.fromhex(encoded))) == plain
        assert kind.encode(kind.coerce(plain)).hex() == encoded
    assert kind.encode(kind.coerce({"vec": [{"vec": [{"vec": "0x05"}]}]})).hex() == "01010105"
    with pytest.raises(InputError, match="at most one value"):
        kind.coerce({"vec": [1, 2]})


def test_a_scenario_sends_shows_and_compares_it(tmp_path):
    path, printed = tmp_path / "options.scenario", []
    path.write_text(
        """
        view m::echo(option::some(option::none()))
        expect result == option::some(none)
        expect result != none && result != 5
        print result, m::echo(none), m::echo(option::some(option::some(5)))
        """
    )
    run = scenario.run(scenario.load(path), chain_of(ECHO), on_print=printed.append)
    assert run.failures == []
    assert run.steps[0].result.to_json() == [{"vec": [NONE]}]
    assert printed[0].text == "option::some(none) none 5"
