"""Every kind of file reads the same however it was saved, and is refused plainly if it is cut."""

import json
import lzma
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import recorded
from in_process import move_emu

from move_emu import InputError
from move_emu.chain import schedules
from move_emu.formats import files

SCENARIO = Path(__file__).parents[2] / "examples/first-trade.scenario"
COMMAND = [sys.executable, "-m", "move_emu"]


def long_addresses(text):
    return re.sub(r"\b0x1(?=::|\")", "0x" + "1".rjust(64, "0"), text)


def upper_addresses(text):
    return re.sub(r"(?<=0x)[0-9a-f]{63,64}\b", lambda found: found[0].upper(), text)


SAVINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be-unmarked": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "blank-lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no-last-newline": lambda text: text.rstrip().encode(),
    "tabs": lambda text: re.sub(r'(?<=[,:]) (?=["\[{\d])', "\t", text).encode(),
    "no-break-spaces": lambda text: re.sub(r'(?<=[,:]) (?=["\[{\d])', "\xa0", text).encode(),
    "trailing-commas": lambda text: re.sub(
        r'(?<=["\d])(?=[\]}]|\)$)', ",", text, flags=re.M
    ).encode(),
    "upper-case": lambda text: upper_addresses(text).encode(),
    "xz": lambda text: lzma.compress(text.encode()),
}


def jsonl(lines):
    return "".join(json.dumps(line) + "\n" for line in lines)


KINDS = {
    "scenario": (lambda: "# Café\n" + SCENARIO.read_text(), lambda file: ["run", file]),
    "recording": (
        lambda: jsonl(recorded.read("aptos-1.45", "examples", 12)),
        lambda file: ["replay", file],
    ),
    "state": (
        lambda: jsonl(recorded.read("aptos-1.4", "examples", 1)[:1]),
        lambda file: ["run", SCENARIO, "--state", file],
    ),
    "schedule": (
        lambda: (schedules.DATA / "prices/v1.40.1.json").read_text(),
        lambda file: ["run", SCENARIO, "--schedule", file],
    ),
}


def result(kind, file, data):
    file.write_bytes(data)
    found = move_emu(*KINDS[kind][1](file), "--json").json()
    for transaction in found["transactions"] if kind == "scenario" else ():
        del transaction["line"], transaction["text"]
    return found


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_reads_the_same_however_it_was_saved(kind, tmp_path):
    text, file = KINDS[kind][0](), tmp_path / "file"
    expected = result(kind, file, text.encode())
    for name, save in SAVINGS.items():
        assert result(kind, file, save(text)) == expected, name
    if kind == "state":
        assert result(kind, file, long_addresses(text).encode()) == expected


@pytest.mark.parametrize("pack", [bytes, lzma.compress])
@pytest.mark.parametrize("kind", KINDS)
def test_a_truncated_file_says_so(kind, pack, tmp_path):
    text, file = KINDS[kind][0](), tmp_path / "file"
    data = pack(text.encode())
    file.write_bytes(data[: text.index("size: 15") if (kind, pack) == ("scenario", bytes) else -40])
    assert re.search(r"file(:\d+)*: .*truncated", move_emu(*KINDS[kind][1](file)).refusal())


@pytest.mark.parametrize("kind", KINDS)
def test_a_newer_format_says_so(kind, tmp_path):
    text, file = KINDS[kind][0](), tmp_path / "file"
    newer = re.sub(r'"format": ?\d', '"format": 3', text)
    file.write_text("format 3\n" + text if kind == "scenario" else newer, "utf-8")
    assert "format 3 is newer" in move_emu(*KINDS[kind][1](file)).refusal()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("data", [b"", b"caf\xe9 au lait\n", b"[" * 100_000, b"\xff\0\1"])
def test_what_is_no_such_file_is_refused_by_name(kind, data, tmp_path):
    (file := tmp_path / "odd").write_bytes(data)
    assert "odd" in move_emu(*KINDS[kind][1](file)).refusal()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: f"[\n{text}]", "file:1: each line must be a JSON object, with no array"),
        (lambda text: f"// Saved.\n{text}", "file:1:1: JSON has no comments"),
        (lambda text: text.replace('"format": 1', '"format": "1"'), "a bare whole number"),
        (lambda text: text.replace('}, {"address": "', '}, {"address": "?', 1), "state[1]: '?"),
    ],
)
def test_an_edited_state_is_refused_with_the_cause_and_the_place(change, message, tmp_path):
    (file := tmp_path / "file").write_text(change(KINDS["state"][0]()))
    assert message in move_emu(*KINDS["state"][1](file)).refusal()


@pytest.mark.parametrize("filler", [b" ", b"\n"])
def test_an_xz_bomb_is_refused_before_it_is_unpacked(filler, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_LINE", 1 << 16)
    (file := tmp_path / "bomb.xz").write_bytes(lzma.compress(filler * (1 << 23), preset=1))
    monkeypatch.setattr(files, "MAX_EXPANSION", 100)
    read = 0
    with pytest.raises(InputError, match=r"the line is over|unpacks to over"):
        for _, line in files.read_lines(file):
            read += len(line)
    assert read < 1 << 18


@pytest.mark.parametrize(
    ("sent", "status"),
    [(signal.SIGINT, 130), (signal.SIGTERM, -signal.SIGTERM), (signal.SIGHUP, -signal.SIGHUP)],
)
def test_a_signal_leaves_no_half_written_file(tmp_path, sent, status):
    out, pipe = tmp_path / "out.jsonl", tmp_path / "pipe"
    out.write_text("kept")
    os.mkfifo(pipe)
    with subprocess.Popen(
        [*COMMAND, "replay", pipe, "--write", out], stderr=subprocess.PIPE
    ) as child:
        with pipe.open("w") as feed:
            feed.write(jsonl(recorded.read("aptos-1.45", "examples")))
            feed.flush()
            assert len(list(tmp_path.glob(".out*"))) == 1
            child.send_signal(sent)
            assert child.wait(60) == status
        assert b"Traceback" not in child.stderr.read()
    assert (out.read_text(), sorted(tmp_path.iterdir())) == ("kept", [out, pipe])


def test_a_closed_pipe_ends_a_command_quietly():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "run", SCENARIO], **pipes) as child:
        child.stdout.close()
        assert child.stderr.read() == b""


@pytest.mark.parametrize(("no_color", "colored"), [("", True), ("1", False)])
def test_a_terminal_gets_color_unless_it_is_declined(no_color, colored):
    reader, writer = os.openpty()
    environment = os.environ | {"NO_COLOR": no_color, "TERM": "xterm"}
    with subprocess.Popen([*COMMAND, "run", SCENARIO], stdout=writer, env=environment) as child:
        first = os.read(reader, 1000)
        child.kill()
    os.close(reader)
    os.close(writer)
    assert (b"\x1b[" in first) == colored
