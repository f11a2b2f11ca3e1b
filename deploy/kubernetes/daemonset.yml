# Set both `image` fields to where you pushed the image of deploy/Dockerfile.
apiVersion: v1
kind: ConfigMap
metadata:
  name: kneepoint
data:
  # The pod shares the node's network, so 127.0.0.1 is the node.
  kneepoint.yml: |
    completions: tcp
    # completions: http://127.0.0.1:10254/metrics
    # completions-metric: nginx_ingress_controller_requests
    # service: cgroup:/kubepods.slice
---
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: kneepoint
  labels:
    app.kubernetes.io/name: kneepoint
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: kneepoint
  updateStrategy:
    type: RollingUpdate
    rollingUpdate:
      # Two agents can share neither the port nor the history.
      maxSurge: 0
      maxUnavailable: 10%
  template:
    metadata:
      labels:
        app.kubernetes.io/name: kneepoint
      annotations:
        prometheus.io/scrape: 'true'
        prometheus.io/port: '10117'
    spec:
      hostNetwork: true
      hostPID: true
      dnsPolicy: ClusterFirstWithHostNet
      automountServiceAccountToken: false
      nodeSelector:
        kubernetes.io/os: linux
      tolerations:
        - operator: Exists
      securityContext:
        runAsNonRoot: true
        runAsUser: 65534
        runAsGroup: 65534
        seccompProfile:
          type: RuntimeDefault
      initContainers:
        # The kubelet creates a hostPath for root, and fsGroup does not apply to one.
        - name: own-data-dir
          image: kneepoint:latest
          imagePullPolicy: IfNotPresent
          command: [chown, '65534:65534', /var/lib/kneepoint]
          securityContext:
            runAsNonRoot: false
            runAsUser: 0
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL], add: [CHOWN] }
          volumeMounts:
            - { name: data, mountPath: /var/lib/kneepoint }
      containers:
        - name: kneepoint
          image: kneepoint:latest
          imagePullPolicy: IfNotPresent
          args:
            - serve
            - --config=/etc/kneepoint/kneepoint.yml
            - --data-dir=/var/lib/kneepoint
            - --path.procfs=/host/proc
            - --path.sysfs=/host/sys
            - --web.listen-address=:10117
          ports:
            - { name: http, containerPort: 10117 }
          startupProbe:
            httpGet: { path: /-/healthy, port: http }
            periodSeconds: 5
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /-/healthy, port: http }
            periodSeconds: 30
            timeoutSeconds: 10
          readinessProbe:
            httpGet: { path: /-/ready, port: http }
            periodSeconds: 30
            timeoutSeconds: 10
          # No CPU limit: a throttled agent would read its counters at different instants.
          resources:
            requests: { cpu: 10m, memory: 96Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: proc, mountPath: /host/proc, readOnly: true }
            - { name: sys, mountPath: /host/sys, readOnly: true }
            - { name: config, mountPath: /etc/kneepoint, readOnly: true }
            - { name: data, mountPath: /var/lib/kneepoint }
      volumes:
        - { name: proc, hostPath: { path: /proc } }
        - { name: sys, hostPath: { path: /sys } }
        - { name: config, configMap: { name: kneepoint } }
        - { name: data, hostPath: { path: /var/lib/kneepoint, type: DirectoryOrCreate } }
