"""A search for the name of an opcode or of a price leads to the place that uses it."""

import ast
import re
from pathlib import Path

import pytest

import move_emu
from move_emu.chain import schedules
from move_emu.engines.bytecode.binary import opcodes
from move_emu.engines.bytecode.translator.instructions import INSTRUCTIONS

SOURCE = Path(move_emu.__file__).parent
FAMILIES = "instr|txn|misc|table|move_stdlib|aptos_framework"
PIECE = re.compile(rf"({FAMILIES})\.[\w.]*\{{\}}[\w.{{}}]*|\{{\}}[\w.{{}}]*\.(base|gov|per_\w+)")
WRITTEN_BY_THE_STRUCTURER = {"Ret", "Branch", "BrTrue", "BrFalse"}


def pieced_together(source):
    """The f-strings that make the name of a price."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.JoinedStr):
            parts = (part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
            if PIECE.fullmatch("".join(parts)):
                yield ast.unparse(node)


@pytest.mark.parametrize("text", ['f"{PRICE}.base"', 'f"instr.{name}"', 'f"{a}.read.per_byte"'])
def test_a_name_made_of_pieces_is_noticed(text):
    assert list(pieced_together(text))


def test_no_price_is_named_in_pieces():
    # Calibration reads the names in a recorded profile, which are not in the source.
    files = (file for file in SOURCE.rglob("*.py") if "calibration" not in file.parts)
    found = {file.name: list(pieced_together(file.read_text())) for file in files}
    assert not {name: texts for name, texts in found.items() if texts}


def test_each_opcode_is_spelled_in_its_row_and_beside_its_meaning():
    rows = Path(opcodes.__file__).read_text()
    folder = SOURCE / "engines/bytecode/translator/instructions"
    meanings = "".join(file.read_text() for file in folder.glob("*.py"))
    assert [opcode.byte for opcode in opcodes.ROWS] == list(range(1, len(opcodes.ROWS) + 1))
    assert set(opcodes.BY_NAME) == set(INSTRUCTIONS) | WRITTEN_BY_THE_STRUCTURER
    for opcode in opcodes.ROWS:
        assert f'Opcode(0x{opcode.byte:02X}, "{opcode.name}",' in rows
        assert opcode.name in WRITTEN_BY_THE_STRUCTURER or f'"{opcode.name}":' in meanings


def test_the_rows_name_every_price_of_an_instruction_and_no_other():
    named = {
        price
        for opcode in opcodes.ROWS
        for price in (opcode.price, opcode.per_unit, opcode.per_local, opcode.per_type_argument)
    }
    newest = schedules.find("v1.50.0").prices
    priced = {name for name in newest if name.startswith("instr.")}
    elsewhere = {"instr.subst_ty_per_node", "instr.pack_closure.per_abs_val_unit"}
    assert named - {""} == priced - elsewhere
