"""Checks the built-in settings and the examples against the JSON Schemas, and that the schemas refuse what is wrong."""

import json
import tomllib
from pathlib import Path

from jsonschema import Draft202012Validator

settings, documents = (
    Draft202012Validator(json.loads(Path(f"schema/{name}.schema.json").read_text()))
    for name in ("configuration", "document")
)
files = [
    *Path("schema").glob("*.toml"),
    *Path("schema/profiles").glob("*.toml"),
    *Path("examples").glob("*/*.toml"),
]
blocks = [
    rest.split("```")[0] for page in Path("docs").rglob("*.md") for rest in page.read_text().split("```toml\n")[1:]
]
texts = [file.read_text() for file in files] + [block for block in blocks if not block.startswith("[dependencies]")]
records = [
    *Path("examples/demo/catalogue.jsonl").read_text().splitlines(),
    *Path("examples/hyrax/records.jsonl").read_text().splitlines(),
]
assert len(texts) > 20 and len(records) > 30
for text in texts:
    settings.validate(tomllib.loads(text))
for record in records:
    documents.validate(json.loads(record))

for wrong in (
    {"timezon": "UTC"},
    {"limits": {"rows": 0}},
    {"groups": {"staff": {"users": "ann"}}},
):
    assert not settings.is_valid(wrong), wrong
for wrong in (
    {},
    {"id": "a", "access": {"embargo": {}}},
    {"id": "a", "access": {"visiblity": "open"}},
):
    assert not documents.is_valid(wrong), wrong
