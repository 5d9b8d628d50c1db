# Put the values in .env; docs/operations.md explains them. A proxy on the host must add TLS.
x-tickdown: &tickdown
  build: .
  init: true
  restart: unless-stopped
  environment:
    TICKDOWN_URL: ${TICKDOWN_URL:?the site's https address}
    TICKDOWN_SECRET_KEY: ${TICKDOWN_SECRET_KEY:?50 or more random characters}
    TICKDOWN_FROM_EMAIL: ${TICKDOWN_FROM_EMAIL:?the sender of the site's mail}
    TICKDOWN_METRICS_TOKEN: ${TICKDOWN_METRICS_TOKEN:-}
    TICKDOWN_PROXIES: ${TICKDOWN_PROXIES:-1}
    EMAIL_URL: ${EMAIL_URL:?the mail server}
    DATABASE_URL: postgres://tickdown:${POSTGRES_PASSWORD:?letters and digits}@postgres:5432/tickdown
    REDIS_URL: redis://redis:6379/0
  volumes:
    - data:/data
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_healthy }

x-clock-is-beating: &clock-is-beating
  test: [CMD, tickdown, check_worker, clock]
  interval: 30s
  timeout: 20s
  start_period: 30s

services:
  migrate:
    <<: *tickdown
    command: [tickdown, migrate]
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }

  web:
    <<: *tickdown
    command: [tickdown, serve, --host, 0.0.0.0, --port, "8000"]
    ports:
      # Each copy takes one of these: docker compose up --scale web=2
      - 127.0.0.1:8000-8003:8000
    healthcheck:
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 10s
      start_period: 30s

  # Rounds have a worker to themselves, so that no import or mail can delay one.
  clock:
    <<: *tickdown
    command: [tickdown, worker, --queues, clock]
    healthcheck: *clock-is-beating

  # It has a process for each kind of job, so that none can starve another.
  worker:
    <<: *tickdown
    command: [nice, tickdown, worker, --queues, jobs]
    healthcheck:
      <<: *clock-is-beating
      test: [CMD, tickdown, check_worker, jobs]

  beat:
    <<: *tickdown
    command: [tickdown, beat]
    healthcheck: *clock-is-beating

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: tickdown
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?letters and digits}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, tickdown]
      interval: 5s

  # It holds only timers and live events, and may lose both.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  data:
  postgres:
