#!/usr/bin/env python3
"""Pushes a repository's access changes to Stackgate, in order, and carries on where it stopped.

    STACKGATE_KEY=... push_access.py http://127.0.0.1:8700 outbox.jsonl

The repository appends a line of {"id", "access", "reason"} to the outbox for each change.
The key needs the `index` scope.
"""

import json
import os
import sys
import time
import urllib.error
import urllib.request
from itertools import islice
from pathlib import Path

BATCH_LINES = 1000
ATTEMPTS = 6


def push(url: str, key: str, lines: list[bytes]) -> list[str]:
    """Gives the refusals. On return, every other change is on disk and in force."""
    # With skip_bad, one bad line does not hold up the revocations behind it.
    request = urllib.request.Request(
        f"{url}/v1/access?skip_bad=true",
        b"".join(lines),
        {"Authorization": f"Bearer {key}"},
    )
    for attempt in range(1, ATTEMPTS + 1):
        try:
            with urllib.request.urlopen(request, timeout=300) as response:
                answer = json.load(response)
        except OSError as error:
            if isinstance(error, urllib.error.HTTPError) and error.code < 500:
                sys.exit(f"{url}: {error.read().decode(errors='replace')}")
            # Each line states a document's whole access, so sending it twice does no harm.
            print(f"{url}: {error} (attempt {attempt} of {ATTEMPTS})", file=sys.stderr)
            time.sleep(2**attempt if attempt < ATTEMPTS else 0)
        else:
            for warning in answer.get("warnings", []):
                print(f"warning: {warning}", file=sys.stderr)
            return [str(refusal["detail"]) for refusal in answer["refused"]]
    sys.exit("the rest of the changes are not in force; run this again")


def main(url: str, key: str, outbox: Path) -> int:
    bookmark, refused = outbox.with_suffix(".position"), 0
    # The last line sent is kept with the position, to tell whether this is still the same file.
    position, last = json.loads(bookmark.read_text()) if bookmark.exists() else (0, "")
    with outbox.open("rb") as changes:
        changes.seek(position - len(last) // 2)
        if changes.read(len(last) // 2).hex() != last:
            sys.exit(f"{outbox} has been replaced or cut short; delete {bookmark} to send all of it")
        # A last line with no end is still being written.
        while lines := [line for line in islice(changes, BATCH_LINES) if line.endswith(b"\n")]:
            for refusal in push(url, key, lines):
                print(f"refused: {refusal}", file=sys.stderr)
                refused += 1
            position += sum(map(len, lines))
            draft = bookmark.with_suffix(".new")
            draft.write_text(json.dumps([position, lines[-1].hex()]))
            draft.replace(bookmark)
            changes.seek(position)
    return 1 if refused else 0


if __name__ == "__main__":
    if len(sys.argv) != 3 or "STACKGATE_KEY" not in os.environ:
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1].rstrip("/"), os.environ["STACKGATE_KEY"], Path(sys.argv[2])))
