"""The commands of `railkernel.onboard`."""

import typer

app = typer.Typer()
