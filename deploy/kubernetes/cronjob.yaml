# Plans the tables in /night/input every night, on the workers of worker.yaml, into /night/plans.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: splitroute-night
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 5Gi}
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: splitroute-night
spec:
  schedule: "0 1 * * *"
  # Change this together with TZ below, which --deadline goes by.
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  startingDeadlineSeconds: 10800
  jobTemplate:
    spec:
      # A new pod picks up the same jobs, and tries the failed ones again.
      backoffLimit: 3
      activeDeadlineSeconds: 18000
      podFailurePolicy:
        rules:
          - action: Ignore
            onPodConditions: [{type: DisruptionTarget, status: "True"}]
          # Bad input (2) and unserved orders (3) need a person: another run would end the same way.
          - action: FailJob
            onExitCodes: {containerName: batch, operator: In, values: [2, 3]}
      template:
        metadata:
          labels:
            app.kubernetes.io/name: splitroute
            app.kubernetes.io/component: night
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            fsGroup: 10001
            seccompProfile: {type: RuntimeDefault}
          containers:
            - name: batch
              image: splitroute:0.3.0
              command:
                [splitroute, batch, /night/input, --out, /night/plans, --deadline, "04:30", --time-limit, "600"]
              env:
                - name: REDIS_PASSWORD
                  valueFrom:
                    secretKeyRef: {name: splitroute, key: redis-password}
                - {name: SPLITROUTE_REDIS_URL, value: "redis://:$(REDIS_PASSWORD)@splitroute-redis:6379/0"}
                - {name: TZ, value: Etc/UTC}
              resources:
                requests: {cpu: 250m, memory: 512Mi}
                limits: {memory: 2Gi}
              securityContext:
                allowPrivilegeEscalation: false
                capabilities: {drop: [ALL]}
              volumeMounts:
                - {name: night, mountPath: /night}
          volumes:
            - name: night
              persistentVolumeClaim: {claimName: splitroute-night}
