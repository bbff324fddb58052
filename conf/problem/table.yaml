# Your own parts table or retrofit: problem.parts=FILE problem.budget.cost=130
# `rap-exp init` writes these keys as a file of your own, for problem=FILE.yaml.
defaults: [/parameters/problem@_here_, _self_]
name: table
parts: null
sheet: null
encoding: null
delimiter: null
decimal: null
header_row: null
arrangement: null
headings: null
subsystem: null
column: null # meanings for headers: ['Ausfallrate=failure_rate (FIT)', 'Notes=note']
rename: null
skip_rows: null
keep_rows: null
