# Redis, workers and the HTTP service on one machine. docs/how-to/docker.md explains the two secrets in .env.
#   docker compose up --detach --scale worker=4

x-splitroute: &splitroute
  build:
    context: .
    dockerfile: deploy/Dockerfile
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    redis:
      condition: service_healthy

x-settings: &settings
  SPLITROUTE_REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env, to letters and digits}@redis:6379/0
  SPLITROUTE_LOG_FORMAT: ${SPLITROUTE_LOG_FORMAT:-text}

services:
  redis:
    image: redis:7.4-alpine
    command:
      - redis-server
      - /etc/redis/redis.conf
      - --requirepass
      - ${REDIS_PASSWORD:?set it in .env, to letters and digits}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env, to letters and digits}
    volumes:
      - ./deploy/redis.conf:/etc/redis/redis.conf:ro
      - redis-data:/data
    restart: unless-stopped
    healthcheck:
      test: ["CMD-SHELL", "redis-cli -p 6379 ping | grep -q PONG"]
      interval: 5s
      timeout: 3s
      start_period: 60s

  worker:
    <<: *splitroute
    command: [splitroute, worker, --concurrency, "${WORKER_CONCURRENCY:-1}"]
    environment:
      <<: *settings
      SPLITROUTE_HEARTBEAT_FILE: /tmp/heartbeat
    healthcheck:
      test: ["CMD-SHELL", "find /tmp/heartbeat -mmin -1 | grep -q . && grep -qx ok /tmp/heartbeat"]
      interval: 15s
      timeout: 3s
      start_period: 30s

  api:
    <<: *splitroute
    command: [splitroute, serve, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *settings
      SPLITROUTE_API_TOKEN: ${SPLITROUTE_API_TOKEN:?set it in .env}
      SPLITROUTE_OSRM_URL: ${SPLITROUTE_OSRM_URL:-}
      SPLITROUTE_TILES_URL: ${SPLITROUTE_TILES_URL:-}
      SPLITROUTE_TILES_CREDIT: ${SPLITROUTE_TILES_CREDIT:-}
    ports:
      - ${API_ADDRESS:-127.0.0.1:8000}:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as r; r.build_opener(r.ProxyHandler({})).open("http://127.0.0.1:8000/readyz")
      interval: 15s
      timeout: 10s
      start_period: 30s

volumes:
  redis-data:
