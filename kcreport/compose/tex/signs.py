"""The TeX commands that stand for one character of the text's typefaces."""

NO_BREAK = "\u00a0"
THIN = "\u202f"


def _commands(names: str, signs: str) -> dict[str, str]:
    return {f"\\{name}": sign for name, sign in zip(names.split(), signs, strict=True)}


_SMALL_GREEK = _commands(
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi rho sigma "
    "varsigma tau upsilon phi varphi chi psi omega",
    "αβγδϵεζηθϑικλμνξπρσςτυϕφχψω",
)
_CAPITAL_GREEK = _commands("Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega", "ΓΔΘΛΞΠΣΥΦΨΩ")

LETTERS = _SMALL_GREEK | {f"\\var{name[1:]}": sign for name, sign in _CAPITAL_GREEK.items()}
UPRIGHT = (
    _CAPITAL_GREEK
    | {f"\\up{name[1:]}": sign for name, sign in _SMALL_GREEK.items()}
    | _commands("infty partial degree prime ldots dots % # & _ $ vert", "∞∂°′……%#&_$|")
    | {sign: sign for sign in "0123456789./|!?°′∞…"}
    | {"'": "′"}
)
OPENING = _commands("{ lbrace lvert", "{{|") | {"(": "(", "[": "["}
CLOSING = _commands("} rbrace rvert", "}}|") | {")": ")", "]": "]"}
BINARY = _commands("pm mp times cdot div", "±∓×·÷") | {"-": "−", "*": "∗"} | {sign: sign for sign in "+−±∓×·"}
RELATIONS = _commands("le leq ge geq ne neq approx sim equiv lt gt to rightarrow", "≤≤≥≥≠≠≈∼≡<>→→") | {
    sign: sign for sign in "=<>≤≥≠≈:"
}
SPACES = {"\\,": THIN, "\\:": THIN, "\\;": NO_BREAK, "\\ ": NO_BREAK, "~": NO_BREAK, "\\!": ""}
FUNCTIONS = {f"\\{name}" for name in ("min", "max", "ln", "lg", "log", "exp", "sin", "cos", "tan")}
