groups:
  - name: kneepoint-recording
    rules:
      - record: service:kneepoint_throughput_per_second:sum
        expr: sum without (instance) (kneepoint_throughput_per_second)

      # What the hosts would take together, if each got load in proportion to its capacity.
      - record: service:kneepoint_saturation_throughput_per_second:sum
        expr: sum without (instance) (kneepoint_saturation_throughput_per_second)

      # Only hosts that have both figures count, or one without a forecast would use up the others' room.
      - record: service:kneepoint_headroom:ratio
        expr: |
          1 -
            sum without (instance) (kneepoint_throughput_per_second and kneepoint_saturation_throughput_per_second)
          /
            sum without (instance) (kneepoint_saturation_throughput_per_second and kneepoint_throughput_per_second)

      - record: service:kneepoint_headroom_ratio:min
        expr: min without (instance) (kneepoint_headroom_ratio)

      # Headroom at the last day's peak.
      - record: instance:kneepoint_headroom_ratio:min_over_time1d
        expr: min_over_time(kneepoint_headroom_ratio[1d])
