import json
import shutil
import signal
import subprocess
import sys
import sysconfig
import zipfile
from dataclasses import fields
from pathlib import Path

import pytest
from PIL import Image

import texkit
from samples import TESTDATA, WALL, distance, rgba

COMMAND = Path(sysconfig.get_path("scripts"), "texkit")


def many_walls(count):
    for number in range(count - 1):
        shutil.copy(WALL, f"game/materials/wall{number}.vtf")


def test_a_game_is_extracted_painted_and_replaced(capfd):
    shutil.copy(TESTDATA / "pillow-dxt5.dds", "game/sign.dds")
    extracted = texkit.extract(Path("game"), "pictures", only=["*.dds"])
    assert [(one.status, one.outputs) for one in extracted] == [("written", [Path("pictures/sign.png")])]
    pixels = rgba("pictures/sign.png")
    assert distance(pixels, rgba("game/sign.dds")) <= 1

    pixels[:4, :4] = (0, 255, 0, 255)
    Image.fromarray(pixels).save("pictures/sign.png")
    texkit.replace("game", "pictures", "mod.zip").check()
    with zipfile.ZipFile("mod.zip") as mod, mod.open("sign.dds") as sign:
        assert distance(rgba(sign), pixels) <= 1
    assert capfd.readouterr() == ("", "")


def test_a_bad_input_stops_no_other(capfd):
    Path("game/cut.vtf").write_bytes(WALL.read_bytes()[:-1])
    outcomes = texkit.convert("game", "out", to="dds")
    assert {one.path.name: one.status for one in outcomes} == {"cut.vtf": "failed", "wall.vtf": "written"}
    assert outcomes.summary == "2 files: 1 written, 1 failed"
    with pytest.raises(texkit.TruncatedError):
        outcomes.check()
    assert capfd.readouterr() == ("", "")


def test_a_second_run_overwrites_only_when_asked():
    Path("out.png").write_bytes(b"mine")
    with pytest.raises(texkit.Error, match="force"):
        texkit.convert(WALL, "out.png", force=False).check()
    assert Path("out.png").read_bytes() == b"mine"
    (outcome,) = texkit.convert(WALL, "out.png", force=True, mip=1, raw=True)
    assert outcome.status == "written"
    assert distance(rgba("out.png"), rgba(TESTDATA / "expected/sourcepp-dxt5.vtf.png")) <= 1


@pytest.mark.parametrize("name", ["--force", "-h", "--", "a=b c", "é"])
def test_paths_stay_text(name):
    shutil.copytree("game", name)
    assert texkit.info(name)[0].path == Path(name, "materials/wall.vtf")
    shutil.rmtree(name)
    texkit.extract("game", name, exclude=name).check()
    assert Path(name, "materials/wall.png").is_file()


def test_an_audit_gives_findings():
    Path("game/materials/a.vmt").write_text('LightmappedGeneric { $basetexture "wall" $bumpmap "gone" }')
    calls = []
    findings = texkit.audit("game", progress=lambda *counts: calls.append(counts))
    (missing,) = [one for one in findings if one.finding == "missing"]
    assert (missing.path, missing.used_by) == (Path("materials/gone.vtf"), ["materials/a.vmt"])
    assert calls[-1][0] == calls[-1][1]


@pytest.mark.parametrize(
    ("job", "inputs", "options"),
    [
        ("info", [TESTDATA], {}),
        ("validate", [TESTDATA], {}),
        ("audit", [TESTDATA / "source"], {}),
        ("compare", [WALL, "art/wall.png"], {}),
        ("shrink", ["game"], {"in_place": True, "dry_run": True}),
        ("unpack", ["pak01_dir.vpk"], {"dry_run": True}),
    ],
)
def test_outcomes_have_every_key_of_the_commands_json(job, inputs, options):
    flags = ["--" + name.replace("_", "-") for name in options]
    printed = subprocess.run([COMMAND, job, *inputs, *flags, "--json"], capture_output=True, check=False).stdout
    lines = [json.loads(line) for line in printed.splitlines()]
    outcomes = getattr(texkit, job)(*inputs, **options)
    assert lines
    for line, outcome in zip(lines, outcomes, strict=True):
        assert Path(line["path"]) == outcome.path
        assert line.keys() <= {field.name for field in fields(outcome)}


def test_progress_counts_every_input():
    many_walls(5)
    calls = []
    texkit.validate("game", progress=lambda *counts: calls.append(counts))
    assert calls == [(done, 5) for done in range(1, 6)]


@pytest.mark.parametrize(
    ("stop", "exception"),
    [(lambda *_: signal.raise_signal(signal.SIGINT), KeyboardInterrupt), (lambda *_: 1 / 0, ZeroDivisionError)],
)
def test_a_stopped_job_leaves_whole_files_and_resumes(stop, exception):
    many_walls(40)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(exception):
            texkit.convert("game", "out", to="png", jobs=2, progress=stop)
    finally:
        signal.signal(signal.SIGINT, handler)
    written = list(Path("out/materials").iterdir())
    assert 0 < len(written) < 40
    assert all(path.suffix == ".png" and rgba(path).shape == (8, 16, 4) for path in written)
    resumed = texkit.convert("game", "out", to="png", skip_existing=True)
    assert sum(one.status == "written" for one in resumed) == 40 - len(written)


@pytest.mark.skipif(sys.platform == "win32", reason="it needs signals")
@pytest.mark.parametrize(
    "program",
    [
        "texkit.convert('art', 'out', to='dds', format='bc7', quality='best', resize=(512, 512), jobs=1)",
        "sys.argv[1:] = 'convert art -o out --to dds -f bc7 --quality best --resize 512x512 -j1'.split(); main()",
    ],
)
def test_ctrl_c_stops_a_job_with_no_callback_and_the_command(program):
    for number in range(500):
        shutil.copy("art/wall.png", f"art/wall{number}.png")
    setup = """
import glob, os, signal, sys, threading, time, texkit
from texkit.__main__ import main
def interrupt():
    while not glob.glob("out/*.dds"):
        time.sleep(0.01)
    os.kill(os.getpid(), signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt, daemon=True).start()
"""
    ended = subprocess.run([sys.executable, "-c", setup + program], capture_output=True, check=False)
    assert ended.returncode in (130, -signal.SIGINT)
    assert {path.suffix for path in Path("out").iterdir()} == {".dds"}
    assert len(list(Path("out").iterdir())) < 500


def test_the_script_is_the_command():
    assert subprocess.check_output([COMMAND, "--version"], text=True) == f"texkit {texkit.__version__}\n"
    assert subprocess.run([COMMAND, "info", "art/wall.png"], capture_output=True, check=False).returncode == 3
