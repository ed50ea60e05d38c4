# Put JADWAL_URL, SECRET_KEY and POSTGRES_PASSWORD in a file named .env. See docs/hosting.md.
x-jadwal: &jadwal
  build: .
  restart: unless-stopped
  environment:
    JADWAL_URL: ${JADWAL_URL:?Set it to the address that people will use}
    SECRET_KEY: ${SECRET_KEY:?Set it to 50 or more random characters}
    DATABASE_URL: postgres://jadwal:${POSTGRES_PASSWORD:?Set it to random letters and digits}@postgres/jadwal
    REDIS_URL: redis://redis:6379/0
    EMAIL_URL: ${EMAIL_URL:-}
    DEFAULT_FROM_EMAIL: ${DEFAULT_FROM_EMAIL:-jadwal@localhost}
    JADWAL_LANGUAGE: ${JADWAL_LANGUAGE:-en}
    JADWAL_TIME_ZONE: ${JADWAL_TIME_ZONE:-UTC}
    ALLOWED_HOSTS: ${ALLOWED_HOSTS:-}
    JADWAL_API_RATE: ${JADWAL_API_RATE:-}
    JADWAL_SILENCE_SECONDS: ${JADWAL_SILENCE_SECONDS:-}
    DEBUG: ${DEBUG:-}
  volumes:
    - data:/data
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy

services:
  web:
    <<: *jadwal
    command: [jadwal, start, --host, 0.0.0.0, --port, "8000"]
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as it; it.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 15s
      start_period: 60s

  worker:
    <<: *jadwal
    command: [jadwal, worker]
    stop_grace_period: 40s
    healthcheck:
      test: [CMD, jadwal, worker, --check]
      interval: 30s
      start_period: 60s

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: jadwal
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it to random letters and digits}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, jadwal]
      interval: 5s

  # It only carries ids of rows, so it keeps nothing on disk.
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
