# Edit deploy/graunt.toml, then: docker compose -f deploy/compose.yaml up -d
name: graunt

services:
  graunt:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    restart: unless-stopped
    # Reaps the fitting processes that a crashed cycle leaves behind.
    init: true
    stop_grace_period: 90s
    ports:
      - "127.0.0.1:1662:1662"
    volumes:
      - data:/var/lib/graunt
      - ./graunt.toml:/etc/graunt/graunt.toml:ro
      # Your own pipeline files and templates. Docker makes these directories if they are missing.
      - ./pipelines:/etc/graunt/pipelines:ro
      - ./templates:/etc/graunt/templates:ro
    # Passed on from the shell that runs compose, where they are set.
    environment:
      - GRAUNT_SMTP_PASSWORD
      - GRAUNT_SMTP_CLIENT_SECRET
      - GRAUNT_HMD_EMAIL
      - GRAUNT_HMD_PASSWORD
      - GRAUNT_OPEN_METEO_KEY
      - GRAUNT_CDC_APP_TOKEN
    logging:
      driver: json-file
      options:
        max-size: 10m
        max-file: "5"
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true

volumes:
  data:
