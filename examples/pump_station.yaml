# A problem file for rap-exp. Use it as in: rap-exp solve pump_station.yaml

# The parts table. Paths are relative to this file.
parts: pump_station.csv

# What separates the cells: comma, semicolon, tab, bar, space, spaces.
delimiter: comma

# The decimal mark.
decimal: "."

# The header's row, counted from 1, or 0 for none.
header_row: 1

# Whether the parts stand in rows, in columns, or in repeated groups of columns.
arrangement: rows

# Each column's meaning and unit. A resource can have a budget; a note is not used.
column:
  subsystem: subsystem
  component: component
  reliability: reliability
  cost: resource
  weight: resource
  notes: note

# The most of each resource that a design may use.
budget:
  cost: 25000
  weight: 900

# Any other option of `rap-exp solve`, with _ for -, such as mission_time: 5y
