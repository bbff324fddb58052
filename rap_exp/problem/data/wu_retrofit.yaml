# Wu, Wang, Sampath and Kott's example. Rates are per million hours.
subsystems:
  "1": &subsystem
    single: {failure_rate: 0.2, acquisition_cost: 200, failure_cost: 240}
    spare: {failure_rate: 0.2, cold_spares: 1, acquisition_cost: 400, failure_cost: 480}
  "2": *subsystem
  "3": *subsystem
