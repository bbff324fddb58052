"""The vocabulary of column headers: every meaning, and the words that suggest it.

A header matches a phrase if it has all the phrase's words, in any order and among any fillers.
"""

from typing import NamedTuple

from rap_exp.parts import ranges
from rap_exp.parts.ranges import NumberRange


class Meaning(NamedTuple):
    """The definition of one thing that a column can hold, such as an MTBF."""

    kind: str  # name, word, count, share, time, rate or amount; decides which units fit
    allowed: NumberRange | None  # the valid values, or None if there is no range to check
    # The phrases that suggest this meaning, separated by |. One that ends in ? is too common to be
    # sure of.
    phrases: str


_PROBABILITY = ranges.PROBABILITY._replace(wording="between 0 and 1 (or a percentage with its %)")
_WHOLE_NUMBER = ranges.NOT_NEGATIVE._replace(wording="a whole number, 0 or more", whole=True)
NOTE, RESOURCE, UNIT = "note", "resource", "unit"  # meanings outside the reliability model
MEANINGS = {
    "subsystem": Meaning("name", None, "subsystem | sub system | stage | block"),
    "system": Meaning("name", None, ""),
    "failure_mode": Meaning("name", None, ""),
    "level": Meaning("word", None, ""),
    "component": Meaning(
        "name",
        None,
        "component | part | option | alternative | choice | candidate | variant | model | item"
        "| device | product | pn | p n | mpn | sku | lru | name? | description? | label? | id?"
        "| mfr part | manufacturer part | vendor part | supplier part"
        "| tag? | designation? | designator? | ref? | ref des? | refdes? | type? | element?",
    ),
    "reliability": Meaning(
        "share",
        _PROBABILITY,
        "reliability | mission reliability | survival | survival probability"
        "| success probability | r? | rel? | ri? | rij? | p success? | success rate?",
    ),
    "failure_probability": Meaning(
        "share",
        ranges.PROBABILITY,
        "failure probability | unreliability | pof | q? | pf? | f? | p failure? | failure?",
    ),
    "period_reliability": Meaning("share", _PROBABILITY, ""),
    "period_failure_probability": Meaning("share", _PROBABILITY, ""),
    "failure_rate": Meaning(
        "rate",
        ranges.NOT_NEGATIVE,
        "failure rate | lambda | lambda rate | failure lambda rate | hazard rate"
        "| failure frequency | failure intensity | fr | fr failure rate | pfh | hazard?"
        "| outage rate | mode rate | frequency?"
        "| rate? | lambda p? | working failure rate | active failure rate",
    ),
    "mtbf": Meaning(
        "time", ranges.POSITIVE, "mtbf | mttf | time failure | mtbf time failure | mean life"
    ),
    "fit": Meaning("rate", ranges.NOT_NEGATIVE, "fit | fit rate | fit failure rate"),
    "afr": Meaning("rate", ranges.NOT_NEGATIVE, "afr | afr failure rate"),
    "erlang_shape": Meaning("count", ranges.COUNT, "erlang shape | erlang k | erlang stage"),
    "weibull_shape": Meaning(
        "amount", ranges.POSITIVE, "weibull shape | weibull beta | shape beta | weibull slope"
    ),
    "weibull_scale": Meaning(
        "time",
        ranges.POSITIVE,
        "weibull scale | weibull eta | scale eta | characteristic life | characteristic life eta",
    ),
    "variance": Meaning("amount", ranges.NOT_NEGATIVE, "variance | variance reliability | var r"),
    "repair_rate": Meaning(
        "rate", ranges.NOT_NEGATIVE, "repair rate | repair rate mu | mu? | repair?"
    ),
    "mttr": Meaning(
        "time",
        ranges.POSITIVE,
        "mttr | mdt | repair time | down time | repair duration | mttr repair time | mrt?"
        "| ttr | downtime? | repair?",
    ),
    "availability": Meaning(
        "share",
        _PROBABILITY,
        "availability | steady state availability | uptime? | sla? | slo? | sla uptime"
        "| sla availability",
    ),
    "unavailability": Meaning(
        "share", _PROBABILITY, "unavailability | forced outage rate | efor | eford | for?"
    ),
    "rate_factor": Meaning("amount", ranges.NOT_NEGATIVE, ""),
    "standby_failure_rate": Meaning(
        "rate",
        ranges.NOT_NEGATIVE,
        "standby failure rate | standby lambda | standby rate | standby fit | standby fr",
    ),
    "capacity": Meaning("amount", ranges.NOT_NEGATIVE, "capacity"),
    "common_cause": Meaning(
        "share",
        ranges.SHARE,
        "common cause | ccf | beta factor | ccf beta | ccf factor | ccf beta factor | common mode"
        "| common cause beta | common cause factor | common cause failure"
        "| common cause beta factor",
    ),
    "duty": Meaning("share", ranges.SHARE, "duty | duty cycle | duty factor | duty ratio"),
    "interconnection": Meaning("amount", ranges.GROWTH, "interconnection"),
    # The cost curve of a part whose reliability is to be chosen. These meanings have no phrases:
    # the other columns decide whether they apply.
    "cost_factor": Meaning("amount", ranges.POSITIVE, ""),
    "cost_exponent": Meaning("amount", ranges.COST_EXPONENT, ""),
    "min_reliability": Meaning("share", ranges.OPEN_PROBABILITY, ""),
    "max_reliability": Meaning("share", ranges.OPEN_PROBABILITY, ""),
    "k": Meaning(
        "count",
        ranges.COUNT,
        "k | k required | k min | k working | voting | voting logic | voting architecture | koon"
        "| moon | k out n | m out n | units required | min required | min units required"
        "| min working | min units working | units working | working required | number required"
        "| min number required | units working required | k units required | success criteria"
        "| required? | min units? | min? | min number? | ki? | k n? | quorum?"
        "| working? | duty units | duty number | n required | n min? | required working",
    ),
    "max_units": Meaning(
        "count",
        ranges.COUNT,
        "max units | max number | max number units | max n | nmax | max parallel | units limit"
        "| max units parallel | max component | max part | max redundancy | units cap | max?"
        "| max allowed | unit limit",
    ),
    "max_per_part": Meaning(
        "count",
        _WHOLE_NUMBER,
        "max per part | max units per part",
    ),
    "redundancy": Meaning(
        "word",
        None,
        "redundancy | redundancy type | redundancy mode | redundancy strategy | standby type"
        "| standby mode | spare type | spare mode | redundancy scheme"
        "| sparing | standby? | strategy?",
    ),
    "switch_reliability": Meaning(
        "share",
        ranges.PROBABILITY,
        "switch reliability | switch probability | switch success | switch success probability"
        "| p switch | switch over probability | switch over reliability",
    ),
    "hire_cost": Meaning("amount", ranges.NOT_NEGATIVE, "hire cost | repairmen cost"),
    "hourly_cost": Meaning("amount", ranges.NOT_NEGATIVE, "hourly cost"),
    "demand": Meaning("amount", ranges.POSITIVE, "demand | capacity required"),
    "load_exponent": Meaning("amount", ranges.EXPONENT, "load exponent | load sharing exponent"),
    "optional": Meaning("word", None, "optional"),
    "from": Meaning(
        "name", None, "from | from node | from site | from bus | site a | node a | end a"
    ),
    "to": Meaning("name", None, "to | to node | to site | to bus | site b | node b | end b"),
    "units": Meaning(
        "count",
        _WHOLE_NUMBER,
        "units | number units | installed | units installed | number installed | total units"
        "| units per system | units fitted | instances | replicas | n?",
    ),
    "spares": Meaning("count", _WHOLE_NUMBER, "standby units | standby number | redundant units"),
    "active": Meaning("count", _WHOLE_NUMBER, ""),  # of a design's units, those that run
    "in_series": Meaning("count", ranges.POSITIVE, ""),
    "repairmen": Meaning(
        "count", _WHOLE_NUMBER, "repairmen | number repairmen | repair crew | repair team | crew?"
    ),
    # These meanings are provisional. The other columns decide what each one becomes.
    "beta": Meaning("amount", None, "beta"),
    "shape": Meaning("amount", None, "shape?"),
    "scale": Meaning("time", None, "eta? | scale? | alpha? | theta?"),
    "group": Meaning(
        "name",
        None,
        "group | assembly | subassembly | module | system | section | category | equipment | unit"
        "| sub assembly | area | station | role | class | family | position | location | function"
        "| slot | site | room | building | redundancy group"
        "| segment | lot | service | application | asset | package | machine",
    ),
}
PROVISIONAL_MEANINGS = ("beta", "shape", "scale", "group")
COST_CURVE_MEANINGS = ("cost_factor", "cost_exponent", "min_reliability", "max_reliability")
# The meanings that give a constant failure rate.
RATE_MEANINGS = (
    "failure_rate",
    "mtbf",
    "fit",
    "afr",
    "period_reliability",
    "period_failure_probability",
)
# The meanings of "failure data": any figure that says how reliable a part is.
REPAIR_MEANINGS = ("mttr", "repair_rate")
MAIN_FAILURE_MEANINGS = (
    *("reliability", "failure_probability", "period_reliability", "period_failure_probability"),
    *("failure_rate", "mtbf", "fit", "afr", "weibull_scale"),
)
# An availability may stand beside one of the main meanings, or take its place.
FAILURE_MEANINGS = (*MAIN_FAILURE_MEANINGS, "availability", "unavailability")

# The names and spellings of the first release outrank all others, so that tables written for that
# release are still read in the same way.
FIRST_RELEASE_NAMES = (
    *("subsystem", "component", "reliability", "failure_probability", "failure_rate", "mtbf"),
    *("fit", "erlang_shape", "weibull_shape", "weibull_scale", "variance", "repair_rate", "mttr"),
    *("k", "max_units", "redundancy", "switch_reliability", "hire_cost", "hourly_cost", "units"),
    "repairmen",
)
FIRST_RELEASE_SPELLINGS = {
    **dict.fromkeys(("subsystems", "subsystemname", "subsystemid", "stage"), "subsystem"),
    **dict.fromkeys(("components", "componentname", "componentid", "part"), "component"),
    **dict.fromkeys(("partname", "option"), "component"),
    **dict.fromkeys(("unreliability", "probabilityoffailure"), "failure_probability"),
    **dict.fromkeys(("lambda", "λ"), "failure_rate"),
    **dict.fromkeys(("fits", "fitrate"), "fit"),
    **dict.fromkeys(("quantity", "qty"), "units"),
    "mttf": "mtbf",
}


def _word_set(words: str) -> frozenset[str]:
    """Return the set of the words in a text that separates them by spaces."""
    return frozenset(words.split())


# The canonical word for each of its other spellings.
SYNONYMS = {
    other: word
    for word, others in {
        "failure": "fail fails failing failed fault",
        "probability": "prob chance likelihood pr",
        "lambda": "λ lamda λp",
        "mu": "μ",
        "beta": "β",
        "eta": "η",
        "alpha": "α",
        "theta": "θ",
        "mtbf": "mttf mtbcf mttff",
        "repair": "restore restoration recovery recover replace replacement",
        "units": "qty quantity quan count pcs copies",
        "number": "no nr num nbr",
        "required": "needed need req reqd necessary must",
        "working": "work operating running functioning operational good",
        "min": "minimum minimal least",
        "max": "maximum maximal most",
        "standby": "dormant idle quiescent",
        "switch": "switching switchover changeover",
        "voting": "vote voted",
        "repairmen": "repairman repairer technician",
        "availability": "avail",
        "description": "desc",
        "ref": "reference",
        "life": "lifetime",
        "cost": "price",
        "weight": "mass",
    }.items()
    for other in others.split()
}
# Words that change nothing in what a header means.
FILLERS = _word_set(
    """the of to per between in on at for by be is each t i j value data parameter mean average
    avg predicted prediction estimated est assumed expected nominal rated typical typ inherent
    intrinsic calculated calc observed demonstrated measured field vendor manufacturer mfr supplier
    datasheet quoted stated constant random generic unit item component part single individual
    equipment device instance allowed permitted present current existing actual fraction decimal"""
)
# The fillers for a column of names, as in `Subsystem ID`.
NAME_FILLERS = _word_set(
    "name id number code description type ref label title index functional j i the of"
)
# With one of these words, a header is about something else: `MTBF source`, `Repair cost`.
OFF_TOPIC_WORDS = _word_set(
    """cost source date target goal allocated allocation requirement spec ratio grade rank rating
    score note comment remark ref basis method total system subsystem cumulative contribution
    share sum combined overall confidence weight order stock rack"""
)
# Words that a budget may leave out of a column's name: `cost` finds `Unit price`.
PER_UNIT_WORDS = _word_set("unit each ea per list net purchase quoted piece")
# A column with one of these words identifies its row, so its numbers are not amounts.
IDENTIFIER_WORDS = _word_set(
    "pos number id item rev revision version section ref wbs line row index code"
)
VENDOR_WORDS = _word_set(
    "vendor supplier manufacturer mfr mfg maker make brand bidder oem provider"
    " carrier offered offeror"
)
# Words for quantities that a budget may limit.
RESOURCE_WORDS = _word_set(
    """cost weight mass volume power space area size energy heat capex opex footprint height length
    c w v"""
)
REMARK_WORDS = _word_set("note comment remark")
# Words of columns that do not bear on reliability, and so can go unused without a caution.
HARMLESS_WORDS = (
    RESOURCE_WORDS
    | REMARK_WORDS
    | OFF_TOPIC_WORDS
    | VENDOR_WORDS
    | _word_set(
        """lead delivery warranty url link status rev
        revision version pos line row index number id year voltage current temperature width depth
        currency material colour color owner zone level floor priority criticality severity tier
        phase poles occurrence detection rpn sil months quote valid validity moq
        sev occ det s o d crit risk class category type size rating term weeks days hp grade"""
    )
)
