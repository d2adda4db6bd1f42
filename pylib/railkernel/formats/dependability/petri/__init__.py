"""Files of Petri nets: PNML, PIPE and GreatSPN projects."""
