"""Has Storm build one chain with exact numbers, and prints the seconds and the size of its DRN export.

usage: storm.py MODEL CONSTANTS LABEL SCRATCH.drn
"""

import re
import sys
import tempfile
import time
from pathlib import Path

import stormpy


def with_constants(text: str, constants: str) -> str:
    """Storm cannot override a defined constant, so each declaration is rewritten."""
    for definition in filter(None, constants.split(",")):
        name, _, value = definition.partition("=")
        declaration = re.search(rf"\bconst\b[\w\s]*\b{name}\b([^;]*);", text)
        if declaration is None:
            raise SystemExit(f"the model has no constant {name}")
        text = f"{text[: declaration.start(1)]} = {value}{text[declaration.end(1) :]}"
    return text


def main(model: str, constants: str, label: str, export: str) -> None:
    # Storm would spend time on rewards, which bisimcert does not read.
    text = re.sub(r"//[^\n]*|\brewards\b[\s\S]*?\bendrewards\b", "", Path(model).read_text())
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "model.pm")
        source.write_text(f'{with_constants(text, constants)}\nlabel "obs" = {label};\n')
        program = stormpy.parse_prism_program(str(source))
    options = stormpy.BuilderOptions(build_full=True)
    for extra in ("state_valuations", "choice_labels", "choice_origins"):
        getattr(options, f"set_build_{extra}")(False)
    start = time.perf_counter()
    chain = stormpy.build_model[stormpy.Rational](program, options=options)
    seconds = time.perf_counter() - start
    stormpy.io.export_to_drn(chain, export)
    print(seconds, Path(export).stat().st_size)


if __name__ == "__main__":
    main(*sys.argv[1:])
