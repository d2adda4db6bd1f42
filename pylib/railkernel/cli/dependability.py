"""The commands of `railkernel.dependability`."""

import typer

from railkernel.cli import hazard, petri

app = typer.Typer()
app.add_typer(petri.app, name="petri")
app.command()(hazard.hazard)
app.command()(hazard.integrity)
