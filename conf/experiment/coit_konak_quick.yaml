# @package _global_
# Coit and Konak's tables without the integer programs that take most of the time.
defaults: [coit_konak, _self_]
sweep:
  exclude:
    - {method: mwo2, problem: [coit_konak_2, coit_konak_3, coit_konak_4]}
