name: Three tiers
description: A shop with two kinds of request. The database gains less from each further query in progress.
classes:
  - { name: browse, arrivalRate: 240/s }
  - { name: checkout, arrivalRate: 30/s }
stations:
  - name: web
    servers: 2
    demandSeconds: { browse: 2ms, checkout: 3ms }
  - name: app
    servers: 8
    demandSeconds: { browse: 16ms, checkout: 55ms }
  - name: database
    speeds: [1, 1.9, 2.6, 3]
    serviceSeconds: { browse: 2ms, checkout: 3ms }
    visits: { browse: 3, checkout: 11 }
  - name: payments
    kind: delay
    demandSeconds: { checkout: 180ms }
