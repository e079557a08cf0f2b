"""A comparison of three measurands. Two share an axis, and the third has none."""

from tests.support.folders import write_folder

HEAD = 'format = 1\nid = "TEST.AUV-S1"\ntitle = "A test comparison"\npilot = "ALDER"\n'
LEVEL = '[[measurand]]\nname = "Level"\nunit = "dB"\nsymbol = "L"\n'
PHASE = '[[measurand]]\nname = "Phase"\nunit = "°"\n'
MASS = '[[measurand]]\nname = "Mass"\nunit = "mg"\n'
FREQUENCY = '[[axis]]\ncolumn = "frequency"\nunit = "Hz"\n'

# Equal uncertainties, so that each weighted mean is the plain mean: -26.02, -26.12, 12.0, 25.0 and 503.0.
RESULTS = """\
lab,measurand,frequency,value,u
ALDER,Level,250,-26.01,0.03
ALDER,Level,500,-26.11,0.03
ALDER,Phase,250,11.7,0.6
ALDER,Phase,500,23.6,0.6
ALDER,Mass,,501.7,2.0
BEECH,Level,250,-26.05,0.03
BEECH,Level,500,-26.15,0.03
BEECH,Phase,250,11.9,0.6
BEECH,Phase,500,24.2,0.6
BEECH,Mass,,503.1,2.0
ROWAN,Level,250,-26.00,0.03
ROWAN,Level,500,-26.10,0.03
ROWAN,Phase,250,12.4,0.6
ROWAN,Phase,500,27.2,0.6
ROWAN,Mass,,504.2,2.0
"""


def several(path, settings="", results=RESULTS, files=None, *, level="", phase="", mass=""):
    """`level`, `phase` and `mass` are each measurand's own keys and tables. With None it is left out."""
    own = ((LEVEL, level), (PHASE, phase), (MASS, mass))
    listed = "".join(f"{table}{more}\n" for table, more in own if more is not None)
    return write_folder(path, settings, results, files, HEAD + listed + FREQUENCY)
