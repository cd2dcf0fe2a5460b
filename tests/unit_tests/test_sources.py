"""Reading tests from sources that were edited after the build, which no compiler has checked."""

import shutil

import pytest
from compiled import PACKAGES

from move_emu import Chain, InputError
from move_emu.unit_tests import loading, suites
from move_emu.unit_tests.running import Runner

EXAMS = PACKAGES / "exams" / "tested"


@pytest.fixture
def rewritten(tmp_path):
    """Gives the tests of `exams`, once the text of `shelf_tests` has been changed."""
    shutil.copytree(EXAMS, tmp_path / "tested")
    path = tmp_path / "tested/build/exams/sources/shelf_tests.move"

    def tests(change):
        path.write_bytes(change(path.read_bytes()))
        return [test._replace(path=None) for test in suites.read(tmp_path / "tested").tests]

    return tests


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(b"\n", b"\r\n"),
        lambda text: b"\xef\xbb\xbf" + text.replace(b"// One test for each", b"#[a] // Caf\xe9"),
        lambda text: text.replace(b" = @", b"/* ] } */=\t@").replace(b"::", b" :: "),
        lambda text: text.replace(b"#[test]", b'#[doc = b"#[test] }"] #[test()]'),
        lambda text: text + b"spec exams::shelf { fun f(): u8 { 1 } } script { fun main() {} }",
    ],
)
def test_spelling_changes_no_test(rewritten, change):
    before = rewritten(lambda text: text)
    assert (len(before), rewritten(change)) == (22, before)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("at = @0xb0b", "at = ", r"move:20: cannot read the attributes, at `\)\]`"),
        ("at = @0xb0b", "other = @0xb0b", "move:21: an_address: at must be a signer or an address"),
        ("bee = @exams", "bee = @exam", "move:15: .* no address exam. Did you mean exams"),
        ("= OWN", "= OWNED", "move:49: .* has no constant OWNED. Did you mean OWN"),
        ("= 0x10003", "= OWN + 1", "the constant OWN is defined by itself"),
        ("= 0x10003", "= 1 / 0", "the constant OWN has no value"),
        ("= 0x10003", "= 1 +", "move:7: cannot read the constant"),
        ("= shelf::EMISSING", "= self::EMISSING", "self is not a module that shelf_tests knows"),
        ("arithmetic_error, location = Self", "arithmetic_error", "needs a location"),
        ("arithmetic_error,", "arithmetic_error, out_of_gas,", "takes just one of"),
        ("major_status = 4008", "major_status = 99999", "no major_status 99999"),
        ("abort_code = 1,", "abort_code,", "abort_code is not given a number or path"),
        ("abort_code = 1,", "abort_code = @0x1,", "abort_code is not given a number or path"),
    ],
)
def test_a_mistake_is_named_with_its_line(rewritten, old, new, message):
    with pytest.raises(InputError, match=message):
        rewritten(lambda text: text.replace(old.encode(), new.encode()))


def test_the_natives_of_tests_are_gone_once_a_test_is_over(framework):
    suite = suites.read(EXAMS)
    loaded = loading.on_chain(suite, Chain(engine="bytecode"))
    [test] = (test for test in suite.tests if test.matches("made_signers"))
    assert Runner(loaded).run(test).result == "pass"
    with pytest.raises(InputError, match="create_signers_for_testing exists only in unit tests"):
        loaded.chain.call("exams::shelf_tests::made_signers")
