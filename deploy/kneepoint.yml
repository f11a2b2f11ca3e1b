# Each key is a flag of `kneepoint serve`; see `kneepoint serve --help`.
# Try a change with `kneepoint serve --config FILE --check`, then reload the agent.

# Watch every known server on this host. `kneepoint discover` shows what that would be.
# discover: true

# Or list several services, each with the keys below that describe one.
# services:
#   shop:
#     service: unit:shop
#     completions: log:/var/log/nginx/shop.log
#   cache:
#     service: unit:redis-server
#     completions: redis://127.0.0.1:6379

# For one service, what counts finished requests: a URL, log:FILE, or tcp (accepted connections, a stand-in).
completions: tcp
# completions: http://127.0.0.1:8080/metrics
# completions-metric: http_request_duration_seconds

# Adds the service's threads and quotas as resources.
# service: unit:nginx

# Limits that the kernel cannot see.
# capacity:
#   - disk:nvme0n1=16000iops
#   - network:eth0=5Gbit
#   - pool:http=200

# Loopback keeps the agent private. For a Prometheus on another host, listen on :10117 and
# give TLS and passwords in a web config file.
web.listen-address: 127.0.0.1:10117
# web.config.file: /etc/kneepoint/web.yml
