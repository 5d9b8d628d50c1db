# deploy/write-env writes the .env that this reads. See docs/operations/deploying.md.
x-service: &service
  restart: unless-stopped
  # Unlike the default driver, it rotates its files.
  logging: { driver: local }

x-tickdown: &tickdown
  <<: *service
  # Built once, by `migrate`, so that no service can be left on older code.
  image: tickdown:local
  pull_policy: never
  init: true
  env_file: .env
  environment:
    TICKDOWN_URL: ${TICKDOWN_URL:?run deploy/write-env}
    TICKDOWN_SECRET_KEY: ${TICKDOWN_SECRET_KEY:?run deploy/write-env}
    TICKDOWN_FROM_EMAIL: ${TICKDOWN_FROM_EMAIL:?run deploy/write-env}
    EMAIL_URL: ${EMAIL_URL:?run deploy/write-env}
    DATABASE_URL: ${DATABASE_URL:-postgres://tickdown:${POSTGRES_PASSWORD}@postgres:5432/tickdown}
    REDIS_URL: ${REDIS_URL:-redis://redis:6379/0}
    TICKDOWN_WATCH_PROXY: ${TICKDOWN_WATCH_PROXY:-caddy:443}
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
  caddy:
    <<: *service
    image: caddy:2.11
    environment:
      TICKDOWN_URL: ${TICKDOWN_URL:?run deploy/write-env}
      TICKDOWN_TLS: ${TICKDOWN_TLS:-}
      TICKDOWN_TRUSTED_PROXIES: ${TICKDOWN_TRUSTED_PROXIES:-}
    # IPv4 only: Docker would relay IPv6 itself, and all such clients would seem to have one address.
    ports: ["0.0.0.0:80:80", "0.0.0.0:443:443"]
    volumes:
      - ./deploy:/etc/caddy:ro
      - caddy:/data
    healthcheck:
      test: [CMD, nc, -z, 127.0.0.1, "443"]
      interval: 10s

  migrate:
    <<: *tickdown
    build: .
    command: [tickdown, migrate]
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }

  # For one command: docker compose run --rm tickdown doctor
  # It does not wait for `migrate`, since `restore` needs an empty database and `backup` an unchanged one.
  tickdown:
    <<: *tickdown
    profiles: [tools]
    entrypoint: [tickdown]
    command: [--help]
    restart: "no"
    # A backup passes through its output, and must not be copied to a log.
    logging: { driver: none }
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }

  web:
    <<: *tickdown
    command: [tickdown, serve, --host, 0.0.0.0, --port, "8000"]
    deploy:
      replicas: ${TICKDOWN_WEB_COPIES:-2}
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
    <<: *service
    image: postgres:15
    # The default of 100 is too few for a third web copy.
    command: [postgres, -c, "max_connections=${POSTGRES_MAX_CONNECTIONS:-300}"]
    environment:
      POSTGRES_USER: tickdown
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run deploy/write-env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, tickdown]
      interval: 5s

  # It holds only timers and live events, and may lose both.
  redis:
    <<: *service
    image: redis:7
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  caddy:
  data:
  postgres:
