"""The files that commands write."""

import errno
import os
import subprocess

import pytest

from lifetick.display import terminal
from lifetick.display.files import write_file
from tests.command import as_process, run


@pytest.mark.skipif(not os.path.exists("/dev/stdout"), reason="there is no /dev/stdout")
def test_a_table_into_a_pipe():
    command = as_process("plan", "remaining", "Geometric(0.5)", "--age", 3, "--csv", "/dev/stdout")
    done = subprocess.run(command, capture_output=True)
    assert done.stdout.splitlines()[-1] == b"3,1,0.5,,,1.0,1.0,2.0"


WRITERS = [
    "fit wang.csv --model Geometric --csv out.csv",
    "fit wang.csv --model Geometric --report out.html",
    "read wang.csv --plot out.svg",
    "identify wang.csv --plot out.svg",
    "repairs pumps.csv --unit pump --plot out.svg",
    "bayes wang.csv --plot out.svg",
    "masked dosing_units.csv --no-fit --plot out.svg",
    "law Geometric(0.5) --plot out.svg",
    "plan warranty Geometric(0.5) --length 2 --plot out.svg",
    "plan remaining Geometric(0.5) --age 2 --plot out.svg",
    "plan demonstration --reliability 0.9 --plot out.svg",
]


def words_of(command, examples):
    *words, out = command.split()
    return [examples / word if word.endswith(".csv") else word for word in words], out


@pytest.mark.parametrize("command", WRITERS)
def test_every_command_writes_its_file_though_printing_fails(
    command, examples, tmp_path, monkeypatch
):
    def closed(*_, **__):
        raise BrokenPipeError(errno.EPIPE, "Broken pipe")

    monkeypatch.setattr(terminal.Console, "print", closed)
    words, out = words_of(command, examples)
    assert run(*words, tmp_path / out).exit_code == 1
    assert (tmp_path / out).stat().st_size > 100


@pytest.mark.parametrize("command", WRITERS)
def test_a_missing_folder_is_refused_before_any_work(command, examples, tmp_path):
    words, out = words_of(command, examples)
    result = run(*words, tmp_path / "missing" / out)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "there is no folder" in result.stderr


def test_files_are_written_even_if_nothing_reads_the_output(examples, tmp_path):
    flags = "--model", "Geometric", "--csv", tmp_path / "out.csv"
    command = as_process("fit", examples / "wang.csv", *flags)
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert (tmp_path / "out.csv").read_text().startswith("law,model")


@pytest.mark.parametrize(("command", "flag"), [("fit", "--csv"), ("plan burn-in", "--plot")])
def test_the_data_file_is_never_overwritten(command, flag, tmp_path):
    data = tmp_path / "lives.png"
    data.write_text("time\n3\n5\n9\n")
    result = run(*command.split(), data, flag, data)
    assert (result.exit_code, "is the data file" in result.stderr) == (2, True)
    assert data.read_text() == "time\n3\n5\n9\n"


@pytest.mark.parametrize("flag", ["--csv", "--report"])
def test_a_failed_write_leaves_the_earlier_file_whole(flag, tmp_path, examples, monkeypatch):
    def fill_the_disk(path, _):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "out").write_text("earlier")
    monkeypatch.setattr(type(tmp_path), "write_bytes", fill_the_disk)
    result = run("fit", examples / "wang.csv", "--model", "Geometric", flag, tmp_path / "out")
    assert (result.exit_code, "No space" in result.stderr) == (2, True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "earlier")]


def test_one_path_cannot_hold_two_files(examples, tmp_path):
    result = run("fit", examples / "wang.csv", "--csv", tmp_path / "a", "--report", tmp_path / "a")
    assert (result.exit_code, "its own path" in result.stderr) == (2, True)


def test_the_table_is_written_when_windows_reports_a_closed_pipe(examples, tmp_path, monkeypatch):
    def closed(*arguments, **keywords):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("lifetick.cli.outputs.show", closed)
    assert run("read", examples / "wang.csv", "--csv", tmp_path / "out.csv").exit_code == 1
    assert (tmp_path / "out.csv").exists()


def test_every_path_may_start_at_home(examples, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    fitted = run("fit", examples / "wang.csv", "--model", "Geometric", "--json", "--csv", "~/a.csv")
    write_file("~/saved.json", fitted.stdout)
    assert run("plan", "warranty", "~/saved.json", "--length", 3).exit_code == 0
    assert "is the data file" in run("read", "~/a.csv", "--csv", tmp_path / "a.csv").output


def test_users_text_stays_text_in_tables_and_plots(file, tmp_path):
    rows = "3,1,$9,1 7,1,$29,2 12,0,$29,3 2,1,$9,1 9,1,$29,2 5,1,$9,3 12,0,$9,1 11,1,$29,2"
    path = file("\n".join(["months,churned,plan,=1+1", *rows.split()]))
    model = ("regress", path, "plan", "--model", "Geometric", "--effect", "hazards")
    run(*model, "--predict", path, "--horizon", 3, "--csv", tmp_path / "out.csv")
    assert "plan,'=1+1," in (tmp_path / "out.csv").read_text()
    run(*model, "--plot", tmp_path / "out.svg")
    picture = (tmp_path / "out.svg").read_text()
    assert "$29" in picture
    assert "\\$" not in picture
