"""The names of earlier releases that have been changed, by the module that is asked for them."""

# Each former name leads to its present name, with a module's path if it is now elsewhere.
NAMES: dict[str, dict[str, str]] = {
    "rap_exp.analysis.summaries": {
        "performance_profile": "rap_exp.analysis.convergence.performance_profile",
    },
    "rap_exp.api.frontier": {
        "MAX_SOLVES": "rap_exp.methods.exact.fronts.epsilon_constraint.MAX_SOLVES",
    },
    "rap_exp.cli.design": {
        "export": "rap_exp.cli.design.commands.export",
        "frontier": "rap_exp.cli.design.commands.frontier",
        "evaluate": "rap_exp.cli.design.commands.evaluate",
        "solve": "rap_exp.cli.design.commands.solve",
        "AsJson": "rap_exp.cli.design.outputs.AsJson",
    },
    "rap_exp.cli.design.problem_options": {
        "number": "rap_exp.reading.cells.option_values.number",
    },
    "rap_exp.cli.research": {
        "node": "rap_exp.cli.research.commands.node",
        "reproduce": "rap_exp.cli.research.commands.reproduce",
        "dashboard": "rap_exp.cli.research.commands.dashboard",
        "report": "rap_exp.cli.research.commands.report",
        "sync": "rap_exp.cli.research.commands.sync",
        "status": "rap_exp.cli.research.commands.status",
        "tune": "rap_exp.cli.research.commands.tune",
        "run": "rap_exp.cli.research.commands.run",
        "Sweep": "rap_exp.cli.research.commands.Sweep",
    },
    "rap_exp.cli.terminal": {
        "table": "print_table",
    },
    "rap_exp.laws.markov.chain": {
        "solve_chains": "rap_exp.laws.markov.solver.solve_chains",
    },
    "rap_exp.laws.repair": {
        "MAX_EVENTS": "rap_exp.objectives.objective.MAX_EVENTS",
    },
    "rap_exp.methods.exact.knapsack.column_generation": {
        "is_priced": "rap_exp.methods.exact.knapsack.wide_catalogues.is_priced",
    },
    "rap_exp.methods.exact.knapsack.knapsack": {
        "TIE": "rap_exp.objectives.ties.TIE",
    },
    "rap_exp.methods.exact.knapsack.solver": {
        "solve_knapsack": "rap_exp.methods.exact.knapsack.strategy.solve_knapsack",
    },
    "rap_exp.methods.harness": {
        "evaluate": "rap_exp.api.solve.evaluate",
        "solve": "rap_exp.api.solve.solve",
    },
    "rap_exp.methods.heuristics.kernels.steps": {
        "uniform": "rap_exp.runtime.kernel_steps.uniform",
        "kernel": "rap_exp.runtime.compiling.kernel",
        "F": "rap_exp.runtime.compiling.F",
    },
    "rap_exp.models": {
        "GradedChoice": "rap_exp.problem.choice.GradedChoice",
        "Part": "rap_exp.parts.parts_table.Part",
        "Parts": "rap_exp.parts.parts_table.Parts",
        "Subsystem": "rap_exp.parts.parts_table.Subsystem",
    },
    "rap_exp.models.charges": {
        "charges": "rap_exp._compat.functions.charges",
    },
    "rap_exp.models.model": {
        "MAX_ENTRIES": "rap_exp.models.menu_builder.MAX_ENTRIES",
    },
    "rap_exp.papers": {
        "Table": "PaperResult",
    },
    "rap_exp.parts.reading_report": {
        "Column": "rap_exp.reading.table_layout.Column",
    },
    "rap_exp.parts.units_of_measure": {
        "same_currency": "rap_exp.parts.currencies.same_currency",
    },
    "rap_exp.problem.checks": {
        "variance_fault": "rap_exp.parts.ranges.variance_fault",
        "clean_options": "rap_exp.problem.options.clean_options",
        "clean_budget": "rap_exp.problem.options.clean_budget",
        "SEED": "rap_exp.parts.ranges.SEED",
        "COUNT": "rap_exp.parts.ranges.COUNT",
        "POSITIVE": "rap_exp.parts.ranges.POSITIVE",
        "NOT_NEGATIVE": "rap_exp.parts.ranges.NOT_NEGATIVE",
        "PROBABILITY": "rap_exp.parts.ranges.PROBABILITY",
        "ANY": "rap_exp.parts.ranges.ANY",
        "Range": "rap_exp.parts.ranges.Range",
        "MAX_AMOUNT": "rap_exp.parts.ranges.MAX_AMOUNT",
        "MAX_RESOURCES": "rap_exp.problem.options.MAX_RESOURCES",
    },
    "rap_exp.reading.design_file": {
        "Present": "rap_exp.problem.present_design.Present",
    },
    "rap_exp.reading.formats.grid": {
        "formatted": "rap_exp.reading.formats.cell_formats.formatted",
        "MAX_UNPACKED_BYTES": "rap_exp.reading.formats.MAX_UNPACKED_BYTES",
    },
    "rap_exp.reading.layout.headers": {
        "pairs": "rap_exp.reading.reader_options.pairs",
    },
    "rap_exp.reading.layout.value_checks": {
        "period_hours": "rap_exp.reading.cells.values.period_hours",
        "has_time_unit": "rap_exp.reading.time_units.has_time_unit",
        "timed_columns": "rap_exp.reading.time_units.timed_columns",
    },
    "rap_exp.runtime.compiling": {
        "interpreting_light_work": "_interpreting_light_work",
        "copy": "rap_exp.runtime.kernel_steps.copy",
        "random_index": "rap_exp.runtime.kernel_steps.random_index",
        "toss_if": "rap_exp.runtime.kernel_steps.toss_if",
        "uniform": "rap_exp.runtime.kernel_steps.uniform",
        "called": "not_inlined",
        "exactly_for": "specialised",
    },
    "rap_exp.views.dashboard.widgets": {
        "table": "show_table",
    },
    "rap_exp.views.design": {
        "notes": "rap_exp.views.design.description.notes",
        "design_table": "rap_exp.views.design.description.design_table",
        "weakest": "rap_exp.views.design.description.weakest",
        "headline": "rap_exp.views.design.description.headline",
        "figures": "rap_exp.views.design.description.figures",
        "measure_title": "rap_exp.views.design.description.measure_title",
        "life": "rap_exp.views.design.description.life",
        "achieved": "rap_exp.views.design.description.achieved",
        "differences": "rap_exp.views.design.description.differences",
        "make_up": "rap_exp.views.design.description.make_up",
        "arrangement": "rap_exp.views.design.description.arrangement",
        "with_unit": "rap_exp.views.design.description.with_unit",
        "part_name": "rap_exp.views.design.description.part_name",
        "Table": "rap_exp.views.design.description.Table",
        "bill_of_materials": "rap_exp.views.design.bill.bill_of_materials",
        "why_infeasible": "rap_exp.views.design.advice_text.why_infeasible",
        "why_nothing": "rap_exp.views.design.advice_text.why_nothing",
        "budget_table": "rap_exp.views.design.advice_text.budget_table",
        "gain": "rap_exp.views.design.advice_text.gain",
        "chance": "rap_exp.views.number_formats.chance",
        "figure": "rap_exp.views.number_formats.figure",
    },
    "rap_exp.views.design.review.what_if_tables": {
        "Listing": "rap_exp.views.table.Table",
    },
    "rap_exp.views.sweep.figures": {
        "PANELS": "rap_exp.views.sweep.panels.PANELS",
        "Panel": "rap_exp.views.sweep.panels.Panel",
    },
}

# The former names of the members of classes that users and plug-ins are handed.
MEMBERS: dict[str, dict[str, str]] = {}
