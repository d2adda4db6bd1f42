"""`demo`."""

from pathlib import Path
from typing import Annotated

import typer

from railkernel.cli.contract import AsJson, print_json, reporting


def demo(
    out: Annotated[Path, typer.Option(help="The folder for inputs and results.")] = Path(
        "railkernel-demo"
    ),
    as_json: AsJson = False,
) -> None:
    """Tell one story from a delivery of data to a hazard rate, and write it as a page."""
    with reporting(as_json):
        from railkernel._io import write_file
        from railkernel.examples.chapter import print_chapter, story_page
        from railkernel.examples.demo import PAGE, chapters

        told = []
        for chapter in chapters(out):
            told.append(chapter)
            if not as_json:
                print_chapter(len(told), chapter)
        write_file(out / PAGE, story_page(told).encode())
        if as_json:
            results = {name: it for chapter in told for name, it in chapter.results.items()}
            print_json(results | {"report": str(out / PAGE)})
        else:
            print(f"The story with its charts, and the commands to try: {out / PAGE}")
