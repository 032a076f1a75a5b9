# The HTTP service. It keeps no state, so any number of pods may run.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: splitroute-api
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: splitroute
      app.kubernetes.io/component: api
  template:
    metadata:
      labels:
        app.kubernetes.io/name: splitroute
        app.kubernetes.io/component: api
    spec:
      automountServiceAccountToken: false
      # The services' names would become SPLITROUTE_* variables.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: api
          image: splitroute:0.3.0
          command: [splitroute, serve, --host, 0.0.0.0, --port, "8000"]
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: splitroute, key: redis-password}
            - name: SPLITROUTE_API_TOKEN
              valueFrom:
                secretKeyRef: {name: splitroute, key: api-token}
            - {name: SPLITROUTE_REDIS_URL, value: "redis://:$(REDIS_PASSWORD)@splitroute-redis:6379/0"}
            - {name: SPLITROUTE_LOG_FORMAT, value: json}
          ports:
            - {name: http, containerPort: 8000}
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 2Gi}
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            initialDelaySeconds: 10
            periodSeconds: 15
            timeoutSeconds: 10
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 10
            timeoutSeconds: 10
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: scratch, mountPath: /tmp}  # uploaded tables are read from there
      volumes:
        - {name: scratch, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: splitroute-api
spec:
  selector:
    app.kubernetes.io/name: splitroute
    app.kubernetes.io/component: api
  ports:
    - {name: http, port: 8000, targetPort: http}
