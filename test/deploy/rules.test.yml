rule_files:
  - ../../deploy/prometheus/recording.rules.yml
  - ../../deploy/prometheus/alerts.rules.yml
evaluation_interval: 5m

tests:
  - name: each of a host's services has its own alerts, which name it
    interval: 1m
    input_series:
      - { series: 'kneepoint_headroom_ratio{instance="a",service="shop"}', values: 0.125+0x70 }
      - { series: 'kneepoint_headroom_ratio{instance="a",service="cache"}', values: 0.25+0x70 }
      - { series: 'kneepoint_saturation_is_upper_bound{instance="a",service="shop"}', values: 0+0x70 }
      - { series: 'kneepoint_saturation_is_upper_bound{instance="a",service="cache"}', values: 1+0x70 }
      - series: 'kneepoint_resource_utilization_ratio{instance="a",service="shop",resource="pool:php",kind="pool"}'
        values: 0.9375+0x70
      - series: 'kneepoint_resource_utilization_ratio{instance="a",service="shop",resource="cpu",kind="cpu"}'
        values: 0.9375+0x70
    alert_rule_test:
      - alertname: KneepointLowHeadroom
        eval_time: 20m
        exp_alerts:
          - exp_labels: { instance: a, service: shop, severity: warning }
            exp_annotations:
              summary: shop on a has 12.5% of its capacity left
              description: The agent's page names the bottleneck, and what more of it would buy.
      - alertname: KneepointCapacityUnconfirmed
        eval_time: 65m
        exp_alerts:
          - exp_labels: { instance: a, service: cache, severity: info }
            exp_annotations:
              summary: cache on a has at most 25% of its capacity left
              description: A limit that is not measured may come first. The agent's page gives the step that would settle it.
      - alertname: KneepointPoolNearlyFull
        eval_time: 20m
        exp_alerts:
          - exp_labels: { instance: a, service: shop, resource: 'pool:php', kind: pool, severity: warning }
            exp_annotations:
              summary: pool:php of shop on a is 93.75% in use
              description: Requests wait for it. The agent's page says what size would do, and what that costs in memory.

  - name: low headroom fires when it lasts, and not for a brief peak
    interval: 1m
    input_series:
      - { series: 'kneepoint_headroom_ratio{instance="full"}', values: 0.125+0x30 }
      - { series: 'kneepoint_headroom_ratio{instance="brief"}', values: 0.5+0x10 0.05+0x10 0.5+0x10 }
      - { series: 'kneepoint_headroom_ratio{instance="roomy"}', values: 0.25+0x30 }
    alert_rule_test:
      - { alertname: KneepointLowHeadroom, eval_time: 10m, exp_alerts: [] }
      - alertname: KneepointLowHeadroom
        eval_time: 20m
        exp_alerts:
          - exp_labels: { instance: full, severity: warning }
            exp_annotations:
              summary: full has 12.5% of its capacity left
              description: The agent's page names the bottleneck, and what more of it would buy.

  - name: the chance of saturation fires above a half, and only that within 30 days
    interval: 5m
    input_series:
      - { series: 'kneepoint_saturation_probability{instance="soon",within="30d"}', values: 0.6+0x30 }
      - { series: 'kneepoint_saturation_probability{instance="later",within="30d"}', values: 0.4+0x30 }
      - { series: 'kneepoint_saturation_probability{instance="later",within="90d"}', values: 0.9+0x30 }
    alert_rule_test:
      - alertname: KneepointSaturationLikely
        eval_time: 2h
        exp_alerts:
          - exp_labels: { instance: soon, within: 30d, severity: warning }
            exp_annotations:
              summary: The chance that soon meets saturation within 30 days is 60%
              description: The agent's page has the range of the date, and how its past forecasts fared.

  - name: saturation fires at 13 days and not at 15
    interval: 5m
    input_series:
      - { series: 'kneepoint_time_to_saturation_seconds{instance="soon"}', values: 1123200+0x30 }
      - { series: 'kneepoint_time_to_saturation_seconds{instance="later"}', values: 1296000+0x30 }
    alert_rule_test:
      - { alertname: KneepointSaturationWithinTwoWeeks, eval_time: 1h, exp_alerts: [] }
      - alertname: KneepointSaturationWithinTwoWeeks
        eval_time: 2h
        exp_alerts:
          - exp_labels: { instance: soon, severity: warning }
            exp_annotations:
              summary: The daily peak of soon meets saturation in 13d 0h 0m 0s
              description: The agent's page has the trend and the range of the date.

  - name: a rise in demand fires for a day, and a fall never
    interval: 5m
    input_series:
      - { series: 'kneepoint_demand_step_ratio{instance="worse",resource="cpu"}', values: 0.3+0x310 }
      - series: 'kneepoint_demand_step_timestamp_seconds{instance="worse",resource="cpu"}'
        values: 0+0x310
      - { series: 'kneepoint_demand_step_ratio{instance="better",resource="cpu"}', values: -0.3+0x310 }
      - series: 'kneepoint_demand_step_timestamp_seconds{instance="better",resource="cpu"}'
        values: 0+0x310
    alert_rule_test:
      - alertname: KneepointDemandRegression
        eval_time: 1h
        exp_alerts:
          - exp_labels: { instance: worse, resource: cpu, severity: warning }
            exp_annotations:
              summary: A request takes 30% more of cpu on worse
              description: Look for a deploy or a change of configuration at the time of the step.
      - { alertname: KneepointDemandRegression, eval_time: 25h, exp_alerts: [] }

  - name: each fault of the agent has its own alert
    interval: 1m
    input_series:
      - { series: 'up{job="kneepoint",instance="down"}', values: 0+0x30 }
      - { series: 'up{job="kneepoint",instance="well"}', values: 1+0x30 }
      - { series: 'up{job="node",instance="other"}', values: 0+0x30 }
      - { series: 'kneepoint_last_sample_age_seconds{instance="stuck"}', values: 0+60x30 }
      - { series: 'kneepoint_last_sample_age_seconds{instance="well"}', values: 4+0x30 }
      - { series: 'kneepoint_warning{instance="blind",code="stale-completions"}', values: 1+0x30 }
      - { series: 'kneepoint_warning{instance="full",code="history-not-saved"}', values: 1+0x30 }
      - { series: 'kneepoint_warning{instance="well",code="steady-load"}', values: 1+0x30 }
    alert_rule_test:
      - alertname: KneepointAgentDown
        eval_time: 20m
        exp_alerts:
          - exp_labels: { job: kneepoint, instance: down, severity: warning }
            exp_annotations:
              summary: The agent on down cannot be scraped
              description: No capacity alert can fire for this host.
      - alertname: KneepointAgentStale
        eval_time: 20m
        exp_alerts:
          - exp_labels: { instance: stuck, severity: warning }
            exp_annotations:
              summary: The agent on stuck has stopped sampling
              description: Its results are withdrawn, so no capacity alert can fire for this host. See its log.
      - alertname: KneepointMeasurementStale
        eval_time: 20m
        exp_alerts:
          - exp_labels: { instance: blind, code: stale-completions, severity: warning }
            exp_annotations:
              summary: The agent on blind has lost a source (stale-completions)
              description: Its forecast is withdrawn. "kneepoint serve --check" tries each source.
      - alertname: KneepointHistoryFault
        eval_time: 20m
        exp_alerts:
          - exp_labels: { instance: full, code: history-not-saved, severity: info }
            exp_annotations:
              summary: The history on full needs attention (history-not-saved)
              description: The agent's page gives the cause.

  - name: a service's figures add up its hosts, and one without a forecast does not skew the headroom
    interval: 5m
    input_series:
      - { series: 'kneepoint_throughput_per_second{service="shop",instance="a"}', values: 100 100 }
      - { series: 'kneepoint_throughput_per_second{service="shop",instance="b"}', values: 150 150 }
      - { series: 'kneepoint_throughput_per_second{service="shop",instance="new"}', values: 500 500 }
      - { series: 'kneepoint_saturation_throughput_per_second{service="shop",instance="a"}', values: 800 800 }
      - { series: 'kneepoint_saturation_throughput_per_second{service="shop",instance="b"}', values: 200 200 }
      - { series: 'kneepoint_headroom_ratio{service="shop",instance="a"}', values: 0.125 0.875 }
      - { series: 'kneepoint_headroom_ratio{service="shop",instance="b"}', values: 0.25 0.25 }
    promql_expr_test:
      - expr: '{__name__=~"service:.+|instance:.+"}'
        eval_time: 5m
        exp_samples:
          - { labels: 'service:kneepoint_throughput_per_second:sum{service="shop"}', value: 750 }
          - { labels: 'service:kneepoint_saturation_throughput_per_second:sum{service="shop"}', value: 1000 }
          - { labels: 'service:kneepoint_headroom:ratio{service="shop"}', value: 0.75 }
          - { labels: 'service:kneepoint_headroom_ratio:min{service="shop"}', value: 0.25 }
          - labels: 'instance:kneepoint_headroom_ratio:min_over_time1d{service="shop",instance="a"}'
            value: 0.125
          - labels: 'instance:kneepoint_headroom_ratio:min_over_time1d{service="shop",instance="b"}'
            value: 0.25
