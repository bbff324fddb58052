"""The names of earlier releases that have been changed, by the module that is asked for them."""

# Each former name leads to its present name, with a module's path if it is now elsewhere.
NAMES: dict[str, dict[str, str]] = {
    "rap_exp.analysis.comparison": {
        "LEVEL": "SIGNIFICANCE_LEVEL",
    },
    "rap_exp.analysis.convergence": {
        "LEAST": "MIN_EFFORT",
    },
    "rap_exp.analysis.fronts": {
        "scaled": "scaled_points",
        "Reference": "ReferenceFront",
        "SAME": "POINT_TOLERANCE",
    },
    "rap_exp.analysis.gaps": {
        "PROBABILITIES": "rap_exp.results.refutations.PROBABILITY_OBJECTIVES",
    },
    "rap_exp.analysis.paper_tables": {
        "WORSE": "WORSE_MARK",
    },
    "rap_exp.analysis.seeds": {
        "behind_the_first": "p_values_against_first",
        "Sample": "SeedSample",
    },
    "rap_exp.analysis.summaries": {
        "performance_profile": "rap_exp.analysis.convergence.performance_profile",
    },
    "rap_exp.analysis.table_formats": {
        "Marked": "TableCell",
    },
    "rap_exp.api.frontier": {
        "MAX_SOLVES": "rap_exp.methods.exact.fronts.epsilon_constraint.MAX_SOLVES",
    },
    "rap_exp.api.method_description": {
        "about_built_in": "describe_built_in",
        "about": "describe_method",
    },
    "rap_exp.api.solve": {
        "pursue": "run_method",
        "Found": "rap_exp.methods.harness.runner.CheckedOutcome",
    },
    "rap_exp.api.what_if": {
        "failing": "with_hazard_scaled",
        "without": "without_part",
        "Asked": "WhatIfResults",
    },
    "rap_exp.cli.design": {
        "export": "rap_exp.cli.design.commands.export",
        "frontier": "rap_exp.cli.design.commands.frontier",
        "evaluate": "rap_exp.cli.design.commands.evaluate",
        "solve": "rap_exp.cli.design.commands.solve",
        "AsJson": "rap_exp.cli.design.outputs.AsJson",
    },
    "rap_exp.cli.design.outputs": {
        "write": "write_output",
    },
    "rap_exp.problem.paper_notation": {
        "printed_design": "parse_printed_design",
    },
    "rap_exp.cli.design.present_options": {
        "holding": "with_fixed_subsystems",
    },
    "rap_exp.cli.design.printing": {
        "as_dict": "answer_as_dict",
    },
    "rap_exp.cli.design.problem_options": {
        "number": "rap_exp.reading.cells.option_values.parse_number_option",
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
    "rap_exp.cli.research.hydra_arguments": {
        "parse": "parse_hydra_arguments",
    },
    "rap_exp.cli.research.progress_bar": {
        "progress": "sweep_progress",
    },
    "rap_exp.cli.research.sweeps": {
        "driving": "sweep_driver",
    },
    "rap_exp.cli.terminal": {
        "table": "print_table",
        "remark": "print_stderr",
        "say": "print_line",
    },
    "rap_exp.laws.active": {
        "is_plain": "is_plain_parallel",
        "log_failing": "log_failure_probability",
    },
    "rap_exp.laws.chosen_reliability": {
        "MOST": "MAX_RELIABILITY",
        "LEAST": "MIN_RELIABILITY",
    },
    "rap_exp.laws.markov.chain": {
        "solve_chains": "rap_exp.laws.markov.solver.solve_chains",
    },
    "rap_exp.laws.markov.solver": {
        "largest_chain": "max_chain_states",
        "unrepaired": "figures_without_repair",
    },
    "rap_exp.laws.repair": {
        "MAX_EVENTS": "rap_exp.objectives.objective.MAX_EVENTS",
    },
    "rap_exp.laws.user_defined": {
        "OwnLaw": "UserLaw",
    },
    "rap_exp.methods.exact.fronts.epsilon_constraint": {
        "Walk": "EpsilonConstraintSearch",
    },
    "rap_exp.methods.exact.fronts.pairwise_sums": {
        "Points": "GainPoints",
        "TooLarge": "MergeTooLarge",
        "MOST_SURVIVORS": "MAX_SURVIVORS",
        "MOST_PAIRS": "MAX_PAIRS",
    },
    "rap_exp.methods.exact.integer_programs.highs": {
        "Program": "IntegerProgram",
        "Answer": "HighsResult",
    },
    "rap_exp.methods.exact.integer_programs.lp_files": {
        "Row": "LinearConstraint",
    },
    "rap_exp.methods.exact.integer_programs.unit_counts": {
        "Allocation": "UnitCounts",
        "STRICTLY": "STRICT_MARGIN",
    },
    "rap_exp.methods.exact.knapsack.column_generation": {
        "solve_priced": "solve_by_column_generation",
        "Priced": "ColumnGenerationResult",
        "Listed": "ListedSource",
        "Source": "EntrySource",
        "is_priced": "rap_exp.methods.exact.knapsack.wide_catalogues.suits_column_generation",
    },
    "rap_exp.methods.exact.knapsack.dynamic_program": {
        "combine": "extend_states",
        "DROP": "VALUE_DROP",
        "LOSS": "REDUCED_COST",
    },
    "rap_exp.methods.exact.knapsack.highs_fallback": {
        "solve_counts": "solve_with_highs",
    },
    "rap_exp.methods.exact.knapsack.identical_menus": {
        "Groups": "MenuGroups",
    },
    "rap_exp.methods.exact.knapsack.knapsack": {
        "avoiding_failure": "solve_avoiding_failure",
        "solve_possible": "solve_with_failing_entries",
        "TIE": "rap_exp.objectives.ties.TIE",
    },
    "rap_exp.methods.exact.knapsack.least_resource": {
        "cheapest": "minimise_resource",
    },
    "rap_exp.methods.exact.knapsack.lp_relaxation": {
        "fitting": "fitting_entries",
    },
    "rap_exp.methods.exact.knapsack.rounds": {
        "Round": "RoundResult",
    },
    "rap_exp.methods.exact.knapsack.single_menu": {
        "chosen": "picked_entries",
        "Offer": "SingleMenu",
    },
    "rap_exp.methods.exact.knapsack.solver": {
        "solve_knapsack": "rap_exp.methods.exact.knapsack.strategy.solve_knapsack",
    },
    "rap_exp.methods.exact.knapsack.wide_catalogues": {
        "is_priced": "suits_column_generation",
    },
    "rap_exp.methods.exact.network.block_arrays": {
        "carry": "propagate_reach",
        "look_ahead": "backward_pass",
        "submit": "record_design",
        "cost_of": "negative_log_reliability",
        "Record": "SearchRecord",
    },
    "rap_exp.methods.exact.network.branch_and_bound": {
        "Boxes": "BoxSearch",
        "Stack": "BoxStack",
        "SMALL": "SMALL_BOX",
    },
    "rap_exp.methods.exact.network.convex_bound": {
        "tangent": "tangent_bound",
        "improve": "frank_wolfe_sweep",
        "average": "set_point_from_weights",
        "LEAK": "LOOSENESS",
    },
    "rap_exp.methods.exact.network.depth_first": {
        "Descent": "DepthFirstSearch",
        "set_out": "start_descent",
        "Path": "SearchPath",
        "Tables": "BoundTables",
    },
    "rap_exp.methods.exact.network.large_blocks": {
        "PricedBlock": "BlockSource",
    },
    "rap_exp.methods.exact.network.module_reduction": {
        "joined": "combine_entries",
        "merge": "merge_menus",
        "Folding": "ModuleReducer",
        "MOST_PAIRS": "MAX_PAIRS",
        "MOST_SUMS": "MAX_SUMS",
    },
    "rap_exp.methods.exact.network.portfolio": {
        "Whole": "NetworkPortfolio",
    },
    "rap_exp.methods.exact.rrap.box_bounds": {
        "Work": "BoxWorkspace",
        "PRICE": "DUAL_PRICE",
        "LOOSE": "LOOSENESS",
        "AT": "TANGENT_AT",
        "MOST": "MAX_UNITS",
        "FEWEST": "MIN_UNITS",
    },
    "rap_exp.methods.exact.rrap.cost_curves": {
        "excess": "budget_violation",
        "spend": "scale_to_budget",
        "cost_of": "subsystem_cost",
        "SPENT": "BUDGET_TOLERANCE",
    },
    "rap_exp.methods.external.pymoo": {
        "SEVERAL": "MULTI_OBJECTIVE",
        "SINGLE": "SINGLE_OBJECTIVE",
    },
    "rap_exp.methods.external.pymoo_adapter": {
        "algorithm_for": "build_algorithm",
    },
    "rap_exp.methods.harness": {
        "evaluate": "rap_exp.api.solve.evaluate",
        "solve": "rap_exp.api.solve.solve",
    },
    "rap_exp.methods.harness.claim_checks": {
        "upheld": "verify_claims",
    },
    "rap_exp.methods.harness.continuous_encoding": {
        "Reals": "ContinuousEncoding",
    },
    "rap_exp.methods.harness.discrete_encoding": {
        "Counts": "DiscreteEncoding",
    },
    "rap_exp.methods.harness.encoding": {
        "Coding": "Encoding",
    },
    "rap_exp.methods.harness.front_archive": {
        "Archive": "FrontArchive",
    },
    "rap_exp.methods.harness.runner": {
        "goes_on": "should_restart",
        "Found": "CheckedOutcome",
    },
    "rap_exp.methods.heuristics.kernels.landscape": {
        "portable": "round_portably",
        "unlisted": "landscape_refusal",
    },
    "rap_exp.methods.heuristics.kernels.population": {
        "assess": "evaluate_member",
        "move_up": "insert_by_fitness",
    },
    "rap_exp.methods.heuristics.kernels.relaxation_guidance": {
        "guidance": "compute_guidance",
    },
    "rap_exp.methods.heuristics.kernels.steps": {
        "logarithm": "log_reliability_of",
        "chances": "probabilities",
        "mend": "repair",
        "look_up": "look_up_terms",
        "uniform": "rap_exp.runtime.kernel_steps.uniform",
        "kernel": "rap_exp.runtime.compiling.kernel",
        "F": "rap_exp.runtime.compiling.F",
    },
    "rap_exp.methods.heuristics.metaheuristic": {
        "Compiled": "CompiledMethod",
        "calls": "run_kernel",
        "Memory": "KernelMemory",
    },
    "rap_exp.methods.heuristics.mwo2": {
        "Weighted": "WeightedObjectives",
    },
    "rap_exp.methods.heuristics.rrap_ga": {
        "Settings": "RrapGaSettings",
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
    "rap_exp.models.continuous_model": {
        "graded": "continuous_design",
    },
    "rap_exp.models.design_batch": {
        "Designs": "DesignBatch",
    },
    "rap_exp.models.menu_builder": {
        "Listing": "MenuBuilder",
        "footprint": "menu_bytes",
    },
    "rap_exp.models.menus": {
        "remembered": "cached_or_none",
    },
    "rap_exp.models.model": {
        "MAX_ENTRIES": "rap_exp.models.menu_builder.MAX_ENTRIES",
    },
    "rap_exp.models.pareto": {
        "Tree": "KdTree",
    },
    "rap_exp.models.resource_usage": {
        "Ledger": "ResourceUsage",
    },
    "rap_exp.models.scoring": {
        "curve_of": "reliability_curve",
    },
    "rap_exp.objectives.objective": {
        "Aim": "Objective",
    },
    "rap_exp.objectives.percentile": {
        "Life": "LifeObjective",
    },
    "rap_exp.objectives.reliability_allocation": {
        "Allocation": "ReliabilityAllocation",
    },
    "rap_exp.objectives.ties": {
        "comparables": "rounded_for_ties",
    },
    "rap_exp.papers": {
        "Table": "PaperTable",
    },
    "rap_exp.papers.best_runs": {
        "compact": "compact_design",
    },
    "rap_exp.papers.bricker": {
        "PRINTED": "PUBLISHED_OPTIMA",
    },
    "rap_exp.papers.shahriari": {
        "PRINTED": "PUBLISHED_RELIABILITY",
    },
    "rap_exp.papers.wu": {
        "PRINTED_UPGRADES": "PUBLISHED_UPGRADES",
        "PRINTED_TIME": "PUBLISHED_TIME",
    },
    "rap_exp.parts.lifetime": {
        "uptime": "unit_availability",
    },
    "rap_exp.parts.log_probability": {
        "both_chances": "to_probabilities",
    },
    "rap_exp.parts.parts_table": {
        "bare": "strip_unit",
        "loosely": "normalise_name",
    },
    "rap_exp.parts.ranges": {
        "OPEN_CHANCE": "OPEN_PROBABILITY",
        "Range": "NumberRange",
    },
    "rap_exp.parts.reading_report": {
        "Account": "ReadingReport",
        "Column": "rap_exp._compat.pickles.FormerColumn",
        "Doubt": "rap_exp._compat.pickles.FormerDoubt",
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
        "Range": "rap_exp.parts.ranges.NumberRange",
        "MAX_AMOUNT": "rap_exp.parts.ranges.MAX_AMOUNT",
        "MAX_RESOURCES": "rap_exp.problem.options.MAX_RESOURCES",
    },
    "rap_exp.problem.choice": {
        "standing_by": "standby_kind",
    },
    "rap_exp.problem.design": {
        "least_design": "minimal_design",
    },
    "rap_exp.problem.law_selection": {
        "money_of": "paying_columns",
        "aim_of": "choose_objective",
        "specs_of": "subsystem_specs",
    },
    "rap_exp.problem.options": {
        "read_texts": "parse_text_options",
    },
    "rap_exp.problem.plausibility": {
        "law_doubts": "law_cautions",
        "result_doubts": "result_cautions",
        "structure_doubts": "structure_cautions",
    },
    "rap_exp.problem.published_networks": {
        "uncapped": "with_budget_caps",
    },
    "rap_exp.problem.user_factory": {
        "own_problem": "make_user_problem",
    },
    "rap_exp.reading.cells.numbers": {
        "check_mark": "check_decimal_mark",
        "pure": "dimensionless_value",
        "resolve": "resolve_value",
        "evident_marks": "evident_decimal_marks",
        "scan": "parse_number",
        "Written": "ParsedNumber",
        "PLAIN": "PLAIN_NUMBER",
    },
    "rap_exp.reading.cells.option_values": {
        "column_like": "stand_in_column",
        "amount": "parse_amount_option",
        "rate": "parse_rate_option",
        "time": "parse_time_option",
        "number": "parse_number_option",
        "Typed": "OptionNumber",
    },
    "rap_exp.reading.cells.redundancy": {
        "strategy": "parse_redundancy",
        "Strategy": "RedundancySpec",
    },
    "rap_exp.reading.cells.values": {
        "BARE": "BARE_NUMBER",
    },
    "rap_exp.reading.design_file": {
        "Present": "rap_exp.problem.present_design.PresentDesign",
    },
    "rap_exp.reading.formats": {
        "Tab": "LazySheet",
    },
    "rap_exp.reading.formats.decoding": {
        "tidy": "normalize_text",
    },
    "rap_exp.reading.formats.grid": {
        "formatted": "rap_exp.reading.formats.cell_formats.apply_number_format",
        "at": "cell_at",
        "Uncalculated": "UncalculatedFormula",
        "Shown": "NumberWithUnit",
        "MAX_UNPACKED_BYTES": "rap_exp.reading.formats.MAX_UNPACKED_BYTES",
    },
    "rap_exp.reading.formats.retrofit_yaml": {
        "MAX_BYTES": "rap_exp.reading.formats.decoding.MAX_YAML_BYTES",
    },
    "rap_exp.reading.layout.columns": {
        "is_nothing": "rap_exp.reading.cells.words.is_blank",
    },
    "rap_exp.reading.layout.header_rows": {
        "has_life": "has_failure_data",
        "score": "table_start_score",
    },
    "rap_exp.reading.layout.headers": {
        "understand": "parse_header",
        "fits": "unit_fits",
        "pairs": "rap_exp.reading.reader_options.parse_pairs",
        "Glossary": "HeaderInterpreter",
        "Heading": "ParsedHeader",
    },
    "rap_exp.reading.layout.names": {
        "continues": "rap_exp.reading.cells.words.is_continuation",
    },
    "rap_exp.reading.layout.repeated_headers": {
        "slices": "repeated_slices",
        "Slice": "ColumnSlice",
    },
    "rap_exp.reading.layout.value_checks": {
        "period_hours": "rap_exp.reading.cells.values.period_hours",
        "has_time_unit": "rap_exp.reading.time_units.has_time_unit",
        "timed_columns": "rap_exp.reading.time_units.timed_columns",
    },
    "rap_exp.reading.loader.failure_data": {
        "SOURCES": "MEANINGS_BY_FIELD",
    },
    "rap_exp.reading.loader.rules": {
        "strategy_in": "redundancy_in",
        "RULES": "RULE_MEANINGS",
    },
    "rap_exp.reading.summary": {
        "as_lines": "summary_lines",
        "as_data": "reading_summary",
    },
    "rap_exp.reading.vocabulary": {
        "HARMLESS": "HARMLESS_WORDS",
        "REMARKS": "REMARK_WORDS",
        "RESOURCES": "RESOURCE_WORDS",
        "ELSEWHERE": "OFF_TOPIC_WORDS",
        "FIRST_SPELLINGS": "FIRST_RELEASE_SPELLINGS",
        "FIRST_NAMES": "FIRST_RELEASE_NAMES",
        "LIVES": "FAILURE_MEANINGS",
        "CURVE": "COST_CURVE_MEANINGS",
        "UNSETTLED": "PROVISIONAL_MEANINGS",
    },
    "rap_exp.results.dataset": {
        "DamagedError": "DamagedFileError",
        "write_whole": "rap_exp.results.disk.write_atomically",
    },
    "rap_exp.results.disk": {
        "turn": "try_lock",
        "write_whole": "write_atomically",
        "read_whole": "read_file_bytes",
        "patiently": "with_retries",
    },
    "rap_exp.results.identity": {
        "place": "folder_location",
        "starts": "start_ids",
    },
    "rap_exp.results.mirror.comparison_page": {
        "page": "page_fragment",
        "view": "view_tag",
    },
    "rap_exp.results.mirror.entries": {
        "Entry": "MirrorEntry",
        "FIGURES": "MIRRORED_METRICS",
        "CELL_FIGURES": "CELL_METRICS",
        "LEVEL": "LEVEL_TAG",
        "KEY": "KEY_TAG",
    },
    "rap_exp.results.mirror.experiment": {
        "Run": "MlflowRun",
    },
    "rap_exp.results.mirror.ownership": {
        "Owner": "SweepOwner",
        "Holdings": "ExistingRuns",
        "RELEASED_KEY": "LEGACY_KEY_TAG",
        "PLACE": "LOCATION_TAG",
        "SWEEP": "SWEEP_TAG",
    },
    "rap_exp.results.provenance": {
        "edited_code": "edited_methods",
    },
    "rap_exp.results.refutations": {
        "refuted": "refuted_claims",
        "ceilings": "claimed_bounds",
        "rounding": "rounding_tolerance",
        "signs": "objective_signs",
        "WITHDRAWN": "WITHDRAWN_MARKER",
        "PROBABILITIES": "PROBABILITY_OBJECTIVES",
    },
    "rap_exp.results.tracking": {
        "recall": "resolve_destination",
        "remember": "record_destination",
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
    "rap_exp.runtime.number_formats": {
        "times": "format_ratio",
        "duration": "format_duration",
        "rounded": "format_rounded",
        "less": "decimal_difference",
        "amount": "format_amount",
        "sensible": "round_amount",
        "chance": "format_probability",
        "figure": "format_number",
    },
    "rap_exp.runtime.plugins": {
        "in_a_line": "describe_exception",
    },
    "rap_exp.structure.circuit": {
        "system_chances": "system_probabilities",
        "weigh": "propagate_importance",
        "follow": "evaluate_circuit",
        "wire": "build_circuit",
        "ASKS": "TESTED",
    },
    "rap_exp.structure.decision_diagram": {
        "too_large": "too_large_error",
        "SETTLED": "TERMINAL_NODES",
    },
    "rap_exp.structure.tokens": {
        "Text": "StructureText",
    },
    "rap_exp.sweep.composer": {
        "check_size": "check_grid_size",
        "Axis": "GridAxis",
        "Setting": "Assignment",
    },
    "rap_exp.sweep.driver": {
        "survey": "count_runs",
        "Tally": "RunCounts",
    },
    "rap_exp.sweep.engines.messages": {
        "Ending": "RunReport",
    },
    "rap_exp.sweep.engines.ray_census": {
        "Census": "NodeMonitor",
    },
    "rap_exp.sweep.engines.ray_session": {
        "cause": "error_summary",
        "TOKEN_PATH": "TOKEN_PATH_VARIABLE",
    },
    "rap_exp.sweep.engines.supervisor": {
        "run_to_end": "run_supervised",
        "own_program": "module_command",
        "HOMES": "HOME_VARIABLES",
        "REAL_HOME": "REAL_HOME_VARIABLE",
    },
    "rap_exp.sweep.hydra_node": {
        "shown": "resolvable_part",
        "ENGINES": "USE_AN_ENGINE",
    },
    "rap_exp.runtime.operating_system": {
        "ending_with_us": "end_with_parent_options",
        "apart": "new_group_options",
        "user": "user_id",
    },
    "rap_exp.sweep.settings": {
        "Layout": "GridLayout",
        "Settings": "SweepSettings",
        "Strict": "StrictModel",
    },
    "rap_exp.sweep.slurm.job_arrays": {
        "Arrays": "JobArrays",
        "Progress": "SlurmProgress",
    },
    "rap_exp.sweep.slurm.slurm_commands": {
        "in_words": "describe_tasks",
        "Task": "SlurmTask",
    },
    "rap_exp.sweep.sweeper": {
        "Slab": "Subgrid",
        "Option": "ConfigOption",
    },
    "rap_exp.tuning.study": {
        "Range": "FactorRange",
    },
    "rap_exp.tuning.tuner": {
        "Tuning": "TuningResult",
        "Round": "TuningRound",
        "LEVEL": "SIGNIFICANCE_LEVEL",
    },
    "rap_exp.views.dashboard.design_form": {
        "held": "ask_fixed_subsystems",
        "ask": "ask_question",
    },
    "rap_exp.views.dashboard.server": {
        "RUNS_DIR": "RUNS_DIR_VARIABLE",
    },
    "rap_exp.views.dashboard.sweep_page": {
        "Files": "Fingerprint",
    },
    "rap_exp.views.dashboard.upload": {
        "parts_file": "ask_files",
    },
    "rap_exp.views.dashboard.widgets": {
        "table": "show_table",
        "plot": "show_figure",
        "drawing": "show_svg",
        "as_label": "escape_markdown",
        "caution": "show_caution",
        "write": "show_text",
    },
    "rap_exp.views.design": {
        "notes": "rap_exp.views.design.description.design_notes",
        "design_table": "rap_exp.views.design.description.design_table",
        "weakest": "rap_exp.views.design.description.weakest_subsystems",
        "headline": "rap_exp.views.design.description.describe_result",
        "figures": "rap_exp.views.design.description.describe_figures",
        "measure_title": "rap_exp.views.design.description.measure_title",
        "life": "rap_exp.views.design.description.describe_mttf",
        "achieved": "rap_exp.views.design.description.format_achieved",
        "differences": "rap_exp.views.design.description.difference_rows",
        "make_up": "rap_exp.views.design.description.describe_configuration",
        "arrangement": "rap_exp.views.design.description.describe_arrangement",
        "with_unit": "rap_exp.views.design.description.format_resource",
        "part_name": "rap_exp.views.design.description.format_part",
        "Table": "rap_exp.views.design.description.Table",
        "bill_of_materials": "rap_exp.views.design.bill.bill_of_materials",
        "why_infeasible": "rap_exp.views.design.advice_text.explain_infeasibility",
        "why_nothing": "rap_exp.views.design.advice_text.explain_no_design",
        "budget_table": "rap_exp.views.design.advice_text.budget_table",
        "gain": "rap_exp.views.design.advice_text.describe_gain",
        "chance": "rap_exp.runtime.number_formats.format_probability",
        "figure": "rap_exp.runtime.number_formats.format_number",
    },
    "rap_exp.views.design.advice_text": {
        "shortfall_lines": "describe_shortfalls",
        "why_infeasible": "explain_infeasibility",
        "why_nothing": "explain_no_design",
        "verdict": "describe_own_design",
        "what_more_buys": "describe_margin",
        "gain": "describe_gain",
    },
    "rap_exp.views.design.diagram": {
        "block_diagram": "stored_design_svg",
    },
    "rap_exp.views.design.diagram.cards": {
        "tag": "draw_tag",
        "card": "draw_card",
    },
    "rap_exp.views.design.diagram.drawing": {
        "dot": "junction",
        "text": "svg_text",
        "safe": "escape_xml",
        "shortened": "shorten",
        "width_of": "text_width",
        "LINE": "LINE_HEIGHT",
    },
    "rap_exp.views.design.diagram.link_layout": {
        "MOST": "MAX_LINKS",
    },
    "rap_exp.views.design.diagram.nested_layout": {
        "rows": "wrapped_series",
        "PAGE": "PAGE_WIDTH",
    },
    "rap_exp.views.design.review.assumptions": {
        "assumptions": "describe_assumptions",
    },
    "rap_exp.views.design.review.page": {
        "review": "review_html",
        "Origin": "ReviewOrigin",
    },
    "rap_exp.views.design.review.what_if_tables": {
        "regrets": "regret_table",
        "costs": "cost_table",
        "loss": "describe_loss",
        "objective": "format_objective",
        "Listing": "rap_exp.views.table.Table",
        "MOST_ROWS": "MAX_ROWS",
    },
    "rap_exp.views.design.trade_off": {
        "trade_off": "compute_trade_off",
    },
    "rap_exp.views.diagram": {
        "block_diagram": "rap_exp.views.design.diagram.stored_design_svg",
        "diagram": "rap_exp.views.design.diagram.design_svg",
        "MOST_IN_A_FILE": "rap_exp.views.design.diagram.MAX_IN_A_FILE",
        "MOST_ON_A_PAGE": "rap_exp.views.design.diagram.MAX_ON_A_PAGE",
    },
    "rap_exp.views.pages": {
        "MOST_ROWS": "MAX_ROWS",
    },
    "rap_exp.views.plots.axes": {
        "rows": "category_axis",
        "shares": "percent_axis",
        "with_zero": "log_axis_with_zero",
        "logarithmic": "log_axis",
        "Axis": "PlotAxis",
    },
    "rap_exp.views.plots.paper": {
        "on_paper": "render_for_print",
        "INCHES": "WIDTH_INCHES",
    },
    "rap_exp.views.plots.plot": {
        "wrapped": "wrap_label",
        "Points": "Markers",
    },
    "rap_exp.views.plots.screen": {
        "on_screen": "plotly_figure",
    },
    "rap_exp.views.plots.style": {
        "blank": "empty_figure",
        "text": "escape_label",
        "looks": "variant_styles",
        "Look": "MarkStyle",
        "INK": "MAIN_COLOUR",
    },
    "rap_exp.views.sweep.cautions": {
        "unequal_effort": "describe_unequal_effort",
        "equal_effort": "describe_equal_effort",
        "cautions": "quick_cautions",
    },
    "rap_exp.views.sweep.contours": {
        "contours": "contour_plots",
    },
    "rap_exp.views.sweep.figures": {
        "spread_over_seeds": "seed_box_plot",
        "target_name": "describe_target",
        "PANELS": "rap_exp.views.sweep.panels.PANELS",
        "Panel": "rap_exp.views.sweep.panels.Panel",
    },
    "rap_exp.views.sweep.front_figures": {
        "attainment": "attainment_plots",
        "indicators": "indicator_plots",
        "MOST_ATTAINED": "MAX_ATTAINMENT_INSTANCES",
    },
    "rap_exp.views.sweep.headline": {
        "finding": "describe_finding",
    },
    "rap_exp.views.sweep.panels": {
        "SHEETS": "TABLE_RECIPES",
        "Sheet": "TableRecipe",
    },
    "rap_exp.views.sweep.run_description": {
        "run_summary": "describe_run",
    },
    "rap_exp.views.sweep.sweep_analysis": {
        "scored_runs": "load_scored_runs",
        "Digest": "SweepAnalysis",
        "Kind": "MethodFacts",
        "Focus": "FigureSettings",
        "MOST_TRACES": "MAX_TRACES",
        "MOST_VARIANTS": "MAX_VARIANTS",
    },
    "rap_exp.views.sweep.table_wording": {
        "short_labels": "rap_exp.results.labels.short_labels",
        "shortest_labels": "rap_exp.results.labels.shortest_labels",
        "whole": "format_whole",
        "short": "format_cell",
    },
}

# The former names of the members of classes that users and plug-ins are handed.
MEMBERS: dict[str, dict[str, str]] = {
    "rap_exp.laws.active": {
        "Active.weaknesses": "dominance_criteria",
        "Active.given": "evaluate_mixes",
    },
    "rap_exp.laws.active_or_standby": {
        "ActiveOrCold.either": "alternatives",
    },
    "rap_exp.laws.capacity": {
        "Capacity.given": "evaluate_mixes",
    },
    "rap_exp.laws.chosen_reliability": {
        "Continuous.price": "cost_coefficient",
        "Continuous.least": "min_reliability",
        "Continuous.most": "max_reliability",
    },
    "rap_exp.laws.common_cause": {
        "CommonCause.shares": "beta_factors",
        "CommonCause.given": "evaluate_mixes",
    },
    "rap_exp.laws.independent": {
        "Independent.given": "evaluate_mixes",
        "Independent.chances": "unit_probabilities",
        "Independent.steady": "constant_dynamics",
    },
    "rap_exp.laws.interconnection": {
        "Interconnection.wired": "has_interconnection",
    },
    "rap_exp.laws.repair": {
        "Repair.unhindered": "closed_form_law",
        "Repair.queues": "can_queue",
    },
    "rap_exp.laws.standby": {
        "Standby.waiting": "standby_dynamics",
    },
    "rap_exp.models.continuous_model": {
        "Curves.purse": "cost_budget",
        "ContinuousModel.settled": "fitting_design",
    },
    "rap_exp.models.evaluator": {
        "Evaluator.growing": "growable_law",
        "Evaluator.merits": "dominance_keys",
    },
    "rap_exp.models.resource_usage": {
        "ResourceUsage.own": "part_slice",
        "ResourceUsage.reach": "max_usage",
    },
    "rap_exp.models.ticks": {
        "Tick.give": "tolerance",
    },
    "rap_exp.objectives.objective": {
        "Objective.objective_name": "name",
        "Objective.objective": "value_of",
        "Objective.moves_time": "is_life",
        "Objective.own_time": "life_of",
        "Objective.first_time": "initial_time",
        "Objective.is_merit": "is_log_probability",
    },
    "rap_exp.parts.ranges": {
        "NumberRange.clean": "validate",
    },
    "rap_exp.problem.problem": {
        "Problem.aim": "objective_function",
        "Problem.held": "fixed_choices",
        "Problem.staffed": "has_repair",
        "Problem.paying": "paying_columns",
    },
    "rap_exp.structure.tokens": {
        "StructureText.place": "location",
    },
}
