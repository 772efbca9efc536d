"""`epirb-bench init`: set-up files to fill in, and their JSON Schemas."""

import json
from pathlib import Path

from pydantic import BaseModel

from bench.setup.beacon_file import BeaconFile
from bench.setup.bench_file import BenchFile
from limits.errors import InputError

_FORMS = Path(__file__).with_name("forms")
_MODELS: dict[str, type[BaseModel]] = {"bench": BenchFile, "beacon": BeaconFile}


def write_templates(folder: Path) -> list[Path]:
    """Write the files, unless that would replace one that somebody has filled in."""
    for name in _MODELS:
        if (folder / f"{name}.yaml").exists():
            raise InputError(f"{folder / name}.yaml: exists already, and was left as it is; name another folder")
    texts = {}
    for name, model in _MODELS.items():
        texts[folder / f"{name}.yaml"] = (_FORMS / f"{name}.yaml").read_text(encoding="utf-8")
        texts[folder / f"{name}.schema.json"] = json.dumps(model.model_json_schema(), indent=2) + "\n"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, text in texts.items():
            path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror})") from error
    return list(texts)
