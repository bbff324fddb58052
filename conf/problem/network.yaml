# An instance file of Feng, Chen, Che and Chu (2025) in one of their systems; see docs/reference/problems.md.
defaults: [/parameters/problem@_here_, _self_]
name: network
parts: null
system: null  # 1 to 9, 11 or 12; needed only where two systems have the file's number of subsystems
max_units: 100
