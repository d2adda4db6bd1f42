"""What all reports share: the terminal, HTML templates and the look of charts."""
