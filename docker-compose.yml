# dotserver with Postgres. docs/install.md has the steps.
services:
  dotserver:
    build: .
    restart: unless-stopped
    depends_on:
      postgres:
        condition: service_healthy
    environment:
      DOTMARK_DATABASE_URL: postgres://dotmark@postgres/dotmark?sslmode=disable
      # Apart from the URL, where some characters would need escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    ports:
      - "${DOTMARK_PUBLISH:-127.0.0.1:8080}:8080"
    volumes:
      - dotmark:/var/lib/dotmark
    healthcheck:
      test: ["CMD", "curl", "-fsS", "http://127.0.0.1:8080/healthz"]
      interval: 10s
      timeout: 3s
      start_period: 30s
    # Time to answer the frames that were accepted.
    stop_grace_period: 1m
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: dotmark
      POSTGRES_DB: dotmark
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: while it sets itself up, Postgres already answers on its socket.
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "dotmark"]
      interval: 5s
      timeout: 3s
      retries: 12

volumes:
  dotmark:
  postgres:
