name: Machine repairman
description: Forty machines each run a day between faults, on average. Two people mend them.
classes:
  - { name: machine, population: 40, thinkSeconds: 1d }
stations:
  - { name: repair, servers: 2, discipline: fcfs, demandSeconds: 50min }
