# Adds workers while work waits in Redis. It needs KEDA in the cluster.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: splitroute-worker
spec:
  scaleTargetRef:
    name: splitroute-worker
  # Never none: it is the workers that find stalled jobs and send them again.
  minReplicaCount: 1
  maxReplicaCount: 20
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        # An empty queue does not mean idle workers, so they leave slowly. One that is stopped loses no job.
        scaleDown:
          stabilizationWindowSeconds: 600
          policies:
            - {type: Percent, value: 25, periodSeconds: 60}
  # KEDA runs in a namespace of its own, so the addresses name this one.
  triggers:
    - type: redis
      metadata:
        address: splitroute-redis.splitroute.svc:6379
        listName: splitroute:queue:allocate  # jobs that have not begun
        listLength: "2"
      authenticationRef: {name: splitroute-redis}
    - type: redis
      metadata:
        address: splitroute-redis.splitroute.svc:6379
        listName: splitroute:queue:search  # searches of jobs that have
        listLength: "1"
      authenticationRef: {name: splitroute-redis}
---
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: splitroute-redis
spec:
  secretTargetRef:
    - {parameter: password, name: splitroute, key: redis-password}
