# A shared server, Redis, and workers: docker compose up --build --scale worker=3
x-hydrovol: &hydrovol
  build: .
  init: true
  restart: unless-stopped
  environment:
    HYDROVOL_BROKER_URL: redis://redis:6379/0
  volumes:
    - data:/data
  depends_on:
    redis:
      condition: service_healthy

services:
  server:
    <<: *hydrovol
    # For a proxy on this machine, which adds HTTPS and sign-in.
    ports:
      - 127.0.0.1:8050:8050

  worker:
    <<: *hydrovol
    command: [hydrovol, worker, --jobs, "2"]
    # A worker finishes its jobs before it stops. Keep this above the server's --time-limit.
    stop_grace_period: 61m
    healthcheck:
      disable: true

  # Whoever reaches Redis can run code on the workers, so its port is not published.
  redis:
    image: redis:7-alpine
    command: [redis-server, --save, ""]
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  data:
