groups:
  - name: kneepoint-capacity
    rules:
      # It does not name the bottleneck in a label: a change between two close ones would restart `for`.
      - alert: KneepointLowHeadroom
        expr: kneepoint_headroom_ratio < 0.2
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: '{{ with $labels.service }}{{ . }} on {{ end }}{{ $labels.instance }} has {{ $value | humanizePercentage }} of its capacity left'
          description: The agent's page names the bottleneck, and what more of it would buy.

      - alert: KneepointSaturationLikely
        expr: kneepoint_saturation_probability{within="30d"} > 0.5
        for: 2h
        labels:
          severity: warning
        annotations:
          summary: 'The chance that {{ with $labels.service }}{{ . }} on {{ end }}{{ $labels.instance }} meets saturation within 30 days is {{ $value | humanizePercentage }}'
          description: The agent's page has the range of the date, and how its past forecasts fared.

      # The date is the median, so this is the same chance over two weeks.
      - alert: KneepointSaturationWithinTwoWeeks
        expr: kneepoint_time_to_saturation_seconds < 14 * 86400
        for: 2h
        labels:
          severity: warning
        annotations:
          summary: 'The daily peak of {{ with $labels.service }}{{ . }} on {{ end }}{{ $labels.instance }} meets saturation in {{ $value | humanizeDuration }}'
          description: The agent's page has the trend and the range of the date.

      # The step stays on /metrics long after it happened; it is news for a day.
      - alert: KneepointDemandRegression
        expr: kneepoint_demand_step_ratio > 0.2 and time() - kneepoint_demand_step_timestamp_seconds < 86400
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: 'A request takes {{ $value | humanizePercentage }} more of {{ $labels.resource }} on {{ $labels.instance }}{{ with $labels.service }} ({{ . }}){{ end }}'
          description: Look for a deploy or a change of configuration at the time of the step.

      # "At most": the true headroom is unknown, and KneepointLowHeadroom may never fire.
      - alert: KneepointCapacityUnconfirmed
        expr: kneepoint_headroom_ratio < 0.5 and kneepoint_saturation_is_upper_bound == 1
        for: 1h
        labels:
          severity: info
        annotations:
          summary: '{{ with $labels.service }}{{ . }} on {{ end }}{{ $labels.instance }} has at most {{ $value | humanizePercentage }} of its capacity left'
          description: A limit that is not measured may come first. The agent's page gives the step that would settle it.

      - alert: KneepointPoolNearlyFull
        expr: kneepoint_resource_utilization_ratio{kind=~"pool|interpreter-lock"} > 0.9
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.resource }} of {{ with $labels.service }}{{ . }} on {{ end }}{{ $labels.instance }} is {{ $value | humanizePercentage }} in use'
          description: Requests wait for it. The agent's page says what size would do, and what that costs in memory.

  - name: kneepoint-agent
    rules:
      - alert: KneepointAgentDown
        expr: up{job="kneepoint"} == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: 'The agent on {{ $labels.instance }} cannot be scraped'
          description: No capacity alert can fire for this host.

      # Raise the limit if --interval is over a minute.
      - alert: KneepointAgentStale
        expr: kneepoint_last_sample_age_seconds > 120
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: 'The agent on {{ $labels.instance }} has stopped sampling'
          description: Its results are withdrawn, so no capacity alert can fire for this host. See its log.

      - alert: KneepointMeasurementStale
        expr: kneepoint_warning{code=~"stale-completions|stale-resource"} == 1
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: 'The agent on {{ $labels.instance }} has lost a source{{ with $labels.service }} of {{ . }}{{ end }} ({{ $labels.code }})'
          description: Its forecast is withdrawn. "kneepoint serve --check" tries each source.

      - alert: KneepointHistoryFault
        expr: kneepoint_warning{code=~"history-.+"} == 1
        for: 15m
        labels:
          severity: info
        annotations:
          summary: 'The history {{ with $labels.service }}of {{ . }} {{ end }}on {{ $labels.instance }} needs attention ({{ $labels.code }})'
          description: The agent's page gives the cause.
