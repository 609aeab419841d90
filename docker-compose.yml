# Put POSTGRES_PASSWORD in a file named .env beside this one. See docs/install.md.
name: scnd

x-scnd: &scnd
  build: .
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://scnd@postgres:5432/scnd
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    CELERY_BROKER_URL: redis://redis:6379/0
    SCND_PUBLIC_URL: ${SCND_PUBLIC_URL:-http://127.0.0.1:${SCND_PORT:-8000}}
    # These are passed on only where they are set.
    SCND_ALLOWED_HOSTS:
    SCND_BEHIND_TLS:
    SCND_MAX_QUEUED_RUNS:
    SCND_MAX_RUN_MEMORY_MB:
    SCND_MAX_RUN_SECONDS:
    SCND_MAX_RUN_THREADS:
    SCND_OIDC_CLIENT_ID:
    SCND_OIDC_CLIENT_SECRET:
    SCND_OIDC_GROUPS_CLAIM:
    SCND_OIDC_ISSUER:
    SCND_OIDC_ROLES:
    SCND_OIDC_SCOPES:
    SCND_OIDC_TEAMS:
    SCND_SECRET_KEY:
    SCND_TIME_ZONE:
    SCND_TRUSTED_PROXIES:
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  web:
    <<: *scnd
    command: [scnd, serve, --host, 0.0.0.0, --port, "8000", --workers, "0"]
    ports: ["${SCND_BIND:-127.0.0.1}:${SCND_PORT:-8000}:8000"]
    volumes: ["web:/data"]
    healthcheck:
      test: [CMD, python, -c, "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/healthz'); assert c.getresponse().status == 200"]
      interval: 15s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *scnd
    command: [scnd, worker]
    deploy: { replicas: 2 }
    healthcheck:
      test: [CMD, scnd, health, --worker]
      interval: 60s
      timeout: 30s
      start_period: 60s

  postgres:
    image: postgres:15
    # Parallel queries on a large network outgrow Docker's default of 64 MB.
    shm_size: 1gb
    restart: unless-stopped
    environment:
      POSTGRES_USER: scnd
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, scnd]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    # Messages only wake workers, so Redis has nothing worth keeping.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 12

volumes:
  web:
  postgres:
