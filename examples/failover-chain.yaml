# Two replicas, each failing once a week. One is mended at a time, in four hours.
transitions:
  - { from: both-up, to: one-up, rate: 2/week }
  - { from: one-up, to: down, rate: 1/week }
  - { from: one-up, to: both-up, rate: 0.25/h }
  - { from: down, to: one-up, rate: 0.25/h }
