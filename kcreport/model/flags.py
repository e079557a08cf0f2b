"""Yes and no, as a cell may spell them in lower case."""

TICKS = frozenset("x✓✔")
_YES = TICKS | {"true", "yes", "y", "t", "1", "ja", "j", "wahr", "oui", "vrai", "si", "sí", "sì", "sim", "included"}
_NO = frozenset(
    ["false", "no", "n", "f", "0", "nein", "nee", "falsch", "non", "faux", "falso", "não", "excluded", *"✗✘"]
)
FLAGS = dict.fromkeys(_YES | {"verdadero", "verdadeiro", "vero"}, True) | dict.fromkeys(_NO, False)
