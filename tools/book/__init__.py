"""Build the book's site from the notebooks' stored outputs: `python -m tools.book`."""
