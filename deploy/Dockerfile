# From the top of the checkout: docker build -f deploy/Dockerfile -t graunt .
FROM rust:1.95-trixie AS build
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/src/target \
    cargo build --profile dist --locked && cp target/dist/graunt /graunt

FROM debian:trixie-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 1662 --user-group --home-dir /var/lib/graunt graunt \
    && install -d -o graunt -g graunt /var/lib/graunt
COPY --from=build /graunt /usr/bin/graunt
COPY deploy/graunt.toml /etc/graunt/graunt.toml
ENV GRAUNT_CONFIG=/etc/graunt/graunt.toml \
    GRAUNT_DATA_DIR=/var/lib/graunt \
    GRAUNT_LISTEN=0.0.0.0:1662
USER graunt
VOLUME /var/lib/graunt
EXPOSE 1662
HEALTHCHECK --interval=1m CMD ["curl", "-fsS", "--noproxy", "*", "http://127.0.0.1:1662/healthz"]
ENTRYPOINT ["graunt"]
CMD ["serve"]
