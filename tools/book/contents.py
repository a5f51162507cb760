"""Read the table of contents from _quarto.yml."""

from dataclasses import dataclass
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Contents:
    """The book's notebooks in reading order, as paths within nbs/."""

    title: str
    author: str
    first: Path
    parts: dict[str, list[Path]]

    @property
    def pages(self) -> list[Path]:
        return [self.first, *(page for pages in self.parts.values() for page in pages)]


def read_contents(root: Path = ROOT) -> Contents:
    book = yaml.safe_load((root / "_quarto.yml").read_text(encoding="utf-8"))["book"]
    _cover, first, *parts = book["chapters"]
    return Contents(
        title=book["title"],
        author=book["author"],
        first=Path(first).relative_to("nbs"),
        parts={
            part["part"]: [Path(name).relative_to("nbs") for name in part["chapters"]]
            for part in parts
        },
    )
