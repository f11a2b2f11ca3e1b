# Runs as it is, or copy the job and the rule files into your own configuration.
rule_files:
  - recording.rules.yml
  - alerts.rules.yml

scrape_configs:
  - job_name: kneepoint
    scrape_interval: 15s
    # An agent that watches several services gives each its own service label, which then wins.
    honor_labels: true
    static_configs:
      - targets: ['127.0.0.1:10117']
        # The recording rules add up the hosts that share their other labels.
        labels:
          service: my-service
