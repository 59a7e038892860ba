"""Runs the score. Usage: python -m score --tool TILLROLL --folder FOLDER [--seeds FIRST END]"""

import argparse
import subprocess
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from . import producers
from .finding import WAYS, Findings
from .judge import judge
from .reading import Paper
from .truth import Document, generate

MODELS = {"80 mm": "epson-tm-t20", "58 mm": "generic-58mm"}
FORMS = {"PDF": ".pdf", "image": ".png", "scan": ".jpg"}
VERDICTS = ("right", "warned", "unread", "misleading")


@dataclass(frozen=True)
class Result:
    """What became of one document, in one form, on one paper."""

    document: Document
    form: str
    width: str
    verdict: str
    reasons: list[str]


def score(tool: Path, folder: Path, forms: list[str], document: Document) -> list[Result]:
    """A document's files are made only if the folder does not have them yet."""
    files = {form: folder / f"{document.name}{suffix}" for form, suffix in FORMS.items()}
    if not files["PDF"].exists():
        producers.pdf(document, files["PDF"])
    if "image" in forms and not files["image"].exists():
        producers.image(files["PDF"], files["image"])
    if "scan" in forms and not files["scan"].exists():
        producers.scan(files["PDF"], files["scan"], document.seed)
    results = []
    for form in forms:
        for width, model in MODELS.items():
            paper = folder / "paper" / f"{document.name}-{form}-{width[:2]}.png".lower()
            command = [str(tool), "preview", "--model", model, "-o", str(paper), str(files[form])]
            warnings = subprocess.run(command, check=True, capture_output=True, text=True).stderr.splitlines()
            verdict, reasons = ("warned", warnings) if warnings else read_back(document, Paper(paper))
            results.append(Result(document, form, width, verdict, reasons))
    return results


def read_back(document: Document, paper: Paper) -> tuple[str, list[str]]:
    """The verdict on a paper that came with no warning, and the reasons for it."""
    if document.code and document.code[1] not in paper.codes():
        return "misleading", ["its code does not scan"]
    complaints = Counter[str]()
    # A word that is misread stays so. If anything seems wrong, each way in turn has the first look at the paper.
    for first in range(len(WAYS)):
        found = Findings(document)
        for way in WAYS[first:] + WAYS[:first]:
            found.read(paper, way)
            judgement = judge(document, found, paper.is_ruled_between)
            if not judgement.unread:
                break
        if not judgement.wrong and not (judgement.unread and complaints):
            return "unread" if judgement.unread else "right", judgement.unread
        complaints.update(set(judgement.wrong))
    wrong = [complaint for complaint, readings in complaints.items() if 2 * readings > len(WAYS)]
    return ("misleading", wrong) if wrong else ("unread", judgement.unread + judgement.wrong)


def main() -> int:
    """Prints each paper that is not right, and then the counts. Fails if any misleads."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tool", type=Path, required=True)
    parser.add_argument("--folder", type=Path, required=True)
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 500))
    parser.add_argument("--producers", nargs="+", help="only the documents that these make")
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=list(FORMS))
    arguments = parser.parse_args()
    folder = arguments.folder.resolve()
    (folder / "paper").mkdir(parents=True, exist_ok=True)
    documents = [
        it for it in map(generate, range(*arguments.seeds)) if it.producer in (arguments.producers or [it.producer])
    ]
    counts: dict[str, Counter[str]] = {}
    with ProcessPoolExecutor() as pool:
        for results in pool.map(partial(score, arguments.tool, folder, arguments.forms), documents):
            for it in results:
                for row in (f"{it.form}, {it.width}", f"{it.form}, {it.width}, {it.document.script.name}"):
                    counts.setdefault(row, Counter())[it.verdict] += 1
                if it.verdict != "right":
                    print(
                        f"{it.verdict}: {it.document.name}, {it.form}, {it.width}: {'; '.join(it.reasons[:3])}",
                        flush=True,
                    )
    print(f"\n{'':24}" + "".join(f"{verdict:>12}" for verdict in VERDICTS))
    for row, count in sorted(counts.items(), key=lambda it: (it[0].count(","), it[0])):
        print(f"{row:24}" + "".join(f"{count[verdict]:12}" for verdict in VERDICTS))
    return int(any(count["misleading"] for count in counts.values()))


if __name__ == "__main__":
    sys.exit(main())
