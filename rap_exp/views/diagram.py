"""A design as a reliability block diagram, in HTML that wraps to the page's width."""

from rap_exp.problem.design import NamedDesign
from rap_exp.views.design import part_name
from rap_exp.views.pages import render

_MOST_SUBSYSTEMS, _MOST_BLOCKS = 60, 10


def block_diagram(design: NamedDesign) -> str:
    stages = []
    for name, choice in list(design.items())[:_MOST_SUBSYSTEMS]:
        units = [(part_name(part), n) for part, n in choice["units"].items()]
        blocks = [part for part, n in units for _ in range(n)]
        if len(blocks) > _MOST_BLOCKS:
            blocks = [f"{n} x {part}" for part, n in units]
        notes = (
            [f"{rule} standby"]
            if (rule := choice.get("redundancy", "active")) != "active" and len(blocks) > 1
            else []
        )
        notes += [f"repairmen: {choice['repairmen']}"] if choice.get("repairmen") else []
        stages.append({"name": name, "blocks": blocks, "notes": notes})
    return render("diagram.html", stages=stages, more=len(design) - len(stages))
