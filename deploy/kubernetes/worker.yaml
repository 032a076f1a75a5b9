# One worker process in each pod. The number of pods is left to autoscaling.yaml or `kubectl scale`.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: splitroute-worker
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: splitroute
      app.kubernetes.io/component: worker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: splitroute
        app.kubernetes.io/component: worker
    spec:
      automountServiceAccountToken: false
      # The services' names would become SPLITROUTE_* variables.
      enableServiceLinks: false
      # A worker hands its work back within 10 s of SIGTERM.
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: splitroute:0.3.0
          command: [splitroute, worker, --concurrency, "1"]
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: splitroute, key: redis-password}
            - {name: SPLITROUTE_REDIS_URL, value: "redis://:$(REDIS_PASSWORD)@splitroute-redis:6379/0"}
            - {name: SPLITROUTE_LOG_FORMAT, value: json}
            - {name: SPLITROUTE_HEARTBEAT_FILE, value: /tmp/heartbeat}
          resources:
            # Time limits are wall seconds, so less than a whole core means dearer plans.
            requests: {cpu: "1", memory: 512Mi}
            limits: {memory: 2Gi}
          startupProbe:
            exec: &heartbeat
              command: [sh, -c, find /tmp/heartbeat -mmin -1 | grep -q .]
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 60
          livenessProbe:
            exec: *heartbeat
            periodSeconds: 15
            timeoutSeconds: 5
          # A rollout waits for this, so workers that cannot use Redis replace none that can.
          readinessProbe:
            exec:
              command: [grep, -qx, ok, /tmp/heartbeat]
            periodSeconds: 5
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: scratch, emptyDir: {}}
