# The image is the .deb on a bare Debian, so both need the same libraries.
FROM golang:1.26-bookworm AS build
WORKDIR /src
COPY scripts/install-deps scripts/
COPY scripts/deps scripts/deps
RUN scripts/install-deps build package
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN make deb

FROM debian:12-slim
# The user comes first, with a fixed number, so that a volume outlives the image.
RUN --mount=from=build,source=/src/dist,target=/dist \
    groupadd --gid 10001 dotmark && \
    useradd --uid 10001 --gid 10001 --home-dir /var/lib/dotmark --no-create-home --shell /usr/sbin/nologin dotmark && \
    apt-get update && \
    DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /dist/dotmark_*.deb curl && \
    rm -rf /var/lib/apt/lists/*
USER 10001:10001
ENV DOTMARK_LISTEN=0.0.0.0:8080 DOTMARK_DATA_DIR=/var/lib/dotmark DOTMARK_SIGN_IN_LINK=false
VOLUME /var/lib/dotmark
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=3s --start-period=30s CMD ["curl", "-fsS", "http://127.0.0.1:8080/healthz"]
ENTRYPOINT ["dotserver"]
CMD ["serve"]
