# The first configuration of each subsystem is the one in service. Rates are per year.
subsystems:
  power:
    single feed: {failure_rate: 0.08, acquisition_cost: 0, failure_cost: 900}
    standby generator:
      failure_rate: 0.08
      cold_spares: 1
      coverage: 0.95
      acquisition_cost: 420
      failure_cost: 900
  cooling:
    one chiller: {failure_rate: 0.12, acquisition_cost: 0, failure_cost: 600}
    two chillers: {failure_rate: 0.12, hot_spares: 1, acquisition_cost: 350, failure_cost: 600}
    monitored chiller:
      acquisition_cost: 180
      initial: good
      transitions:
        - {from: good, to: worn, rate: 0.1}
        - {from: worn, to: good, rate: 6}
        - {from: worn, to: seized, rate: 0.9}
        - {from: good, to: leaked, rate: 0.06}
      exits: {seized: 750, leaked: 400}
forbidden:  # there is room on the roof for only one of these
  - {power: standby generator, cooling: two chillers}
