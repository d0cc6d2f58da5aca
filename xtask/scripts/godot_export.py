"""Has Godot 3's own exporter make packs, for the scripts that need real ones."""

import os
import subprocess
from pathlib import Path

from PIL import Image

PROGRAM = "godot3-server"

PRESET = """[preset.0]
name="game"
platform="{platform}"
runnable=true
custom_features=""
export_filter="all_resources"
include_filter="*.txt"
exclude_filter=""
export_path=""
patch_list=PoolStringArray(  )
script_export_mode=0
script_encryption_key=""

[preset.0.options]
binary_format/64_bits=true
binary_format/embed_pck=true
custom_template/release="{template}"
custom_template/debug="{template}"
"""


def run(program: str | Path, home: Path, *args: object) -> str:
    """Runs the engine with its settings under `home`, and gives all that it prints."""
    environment = {"PATH": os.environ["PATH"], "HOME": str(home)}
    done = subprocess.run(
        [program, *map(str, args)], cwd=home, env=environment, capture_output=True, text=True, timeout=300, check=False
    )
    return done.stdout + done.stderr


def make_project(folder: Path, pictures: dict[str, Image.Image]) -> None:
    for path, picture in pictures.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        picture.save(folder / path)
    (folder / "notes.txt").write_text("Generated for texkit's tests.\n")
    (folder / "project.godot").write_text('config_version=4\n[application]\nconfig/name="game"\n')


def export(project: Path, output: Path, template: Path | None = None) -> None:
    """Writes a pack or a zip, by the extension. With a `template`, embeds the pack in a copy of that program."""
    platform = "Windows Desktop" if output.suffix == ".exe" else "Linux/X11"
    (project / "export_presets.cfg").write_text(PRESET.format(platform=platform, template=template or ""))
    action = "--export" if template else "--export-pack"
    log = run(PROGRAM, project.parent, "--path", project, action, "game", output.resolve())
    if not output.exists():
        raise RuntimeError(f"Godot did not export {output.name}:\n{log}")
