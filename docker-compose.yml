# docker compose up                  serves the volume's database, and builds the default one if it has none
# docker compose run --rm builder    regenerates it from database/default.toml, or from $GENRBI_SPEC

x-genrbi: &genrbi
  build:
    context: .
    dockerfile: service/Dockerfile
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]

services:
  builder:
    <<: *genrbi
    profiles: [tools]
    command: ["build", "/specs/${GENRBI_SPEC:-default.toml}", "--output", "/data/genrbi.h5", "--if-changed"]
    volumes:
      - data:/data
      - ./database:/specs:ro

  service:
    <<: *genrbi
    command: ["serve", "--build-if-missing", "--database", "/data/genrbi.h5", "--host", "0.0.0.0", "--port", "8000"]
    environment:
      TMPDIR: /data
      GENRBI_API_KEYS: ${GENRBI_API_KEYS:-}
    stop_grace_period: 40s
    volumes:
      - data:/data
    ports:
      - "127.0.0.1:8000:8000"
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz')"]
      start_period: 180s
    restart: unless-stopped

volumes:
  data:
