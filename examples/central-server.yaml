name: Central server
description: Jobs alternate between the CPU and two disks. A job that ends is replaced at once.
classes:
  - { name: job, population: 6 }
stations:
  - { name: cpu, serviceSeconds: 5ms }
  - { name: fast-disk, serviceSeconds: 8ms }
  - { name: slow-disk, serviceSeconds: 20ms }
routing:
  start: { cpu: 1 }
  cpu: { fast-disk: 0.65, slow-disk: 0.3, exit: 0.05 }
  fast-disk: { cpu: 1 }
  slow-disk: { cpu: 1 }
