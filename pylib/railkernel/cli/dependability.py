"""The commands of `railkernel.dependability`."""

import typer

app = typer.Typer()
