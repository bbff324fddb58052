"""The reliability engineer's commands: inspect, init, solve, evaluate, frontier and export."""
