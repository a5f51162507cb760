"""Every method and rule, as users name them."""

METHODS = [
    "omnibus",
    "bonferroni",
    "sidak",
    "simes",
    "fisher",
    "truncated_product",
    "higher_criticism",
]
ADJUSTMENTS = ["bonferroni", "sidak", "holm", "hochberg", "hommel", "bh", "by"]
TAUS = [1, 0.5, "paper", "adaptive"]
