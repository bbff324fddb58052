"""Infers a table's layout, step by step.

Every step follows three rules:

1. A row with figures is never left out, or merged with another, without a caution. The one
   exception is a row labelled as a total whose figures add up.
2. Where two readings are plausible and give different answers, the step asks or warns, and offers
   an option for each reading.
3. Where no plausible reading changes the answer, the step stays quiet.

A step records a question instead of raising it, so that `rap-exp inspect` can still show the rest.
"""

from rap_exp.reading.formats.decoding import InputFile
from rap_exp.reading.formats.grid import Grid
from rap_exp.reading.layout import quantities, value_checks
from rap_exp.reading.layout.column_units import infer_units
from rap_exp.reading.layout.columns import infer_meanings
from rap_exp.reading.layout.derived_rates import infer_derived_rates
from rap_exp.reading.layout.indented_bills import infer_outline
from rap_exp.reading.layout.names import infer_names
from rap_exp.reading.layout.rows import infer_row_roles
from rap_exp.reading.layout.sheets import find_table
from rap_exp.reading.layout.unused_columns import check_prose, check_unused_columns
from rap_exp.reading.reader_options import ReadOptions, ReadPurpose
from rap_exp.reading.table_layout import Layout


def infer_layout(source: InputFile | Grid, options: ReadOptions, purpose: ReadPurpose) -> Layout:
    """Find the table in a source, and infer the meaning of each column and row.

    Questions and cautions are recorded in the returned layout's `ambiguities`.
    """
    layout = find_table(source, options, purpose)
    infer_meanings(layout, purpose)
    infer_units(layout)
    infer_outline(layout)
    infer_row_roles(layout, purpose)
    if not purpose.is_design:
        infer_derived_rates(layout)
        value_checks.check_failure_data(layout, purpose)
    infer_names(layout, options, purpose)
    if not purpose.is_design:
        value_checks.check_other_figures(layout)
        quantities.check_quantities(layout)
        check_unused_columns(layout)
        check_prose(layout)
    return layout
