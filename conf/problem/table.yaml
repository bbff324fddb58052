# Your own parts table or retrofit: problem.parts=FILE problem.budget.cost=130
defaults: [/parameters/problem@_here_, _self_]
name: table
parts: null
sheet: null
encoding: null
decimal: null
column: null # meanings for headers: ['Ausfallrate=failure_rate (FIT)', 'Notes=note']
