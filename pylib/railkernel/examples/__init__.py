"""The railway behind `railkernel demo`. Its places and trains are made up."""
