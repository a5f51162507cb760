"""Speed beside the peers, and how cost grows with the input."""
