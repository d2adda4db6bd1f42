"""The commands of `railkernel.dispatch`."""

import typer

app = typer.Typer()
