# Build from the top of the source tree: docker build -f src/packaging/container/Dockerfile -t redoubt .
# docs/containers.md describes the image.
ARG BASE=docker.io/library/debian:bookworm-slim

FROM $BASE AS build
RUN apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev make
WORKDIR /source
COPY Makefile ./
COPY deps deps
COPY src src
RUN make -s && install -D -s -m 755 -t /programs build/redoubt-* \
    && install -m 755 src/packaging/container/redoubt-start src/packaging/container/redoubt-probe /programs \
    && install -D -m 644 src/packaging/container/redis.conf /config/redis.conf

FROM $BASE
# 999 is the user of Redis's image, so its volumes can be used as they are.
RUN groupadd --gid 999 redoubt \
    && useradd --uid 999 --gid 999 --system --home-dir /data --shell /usr/sbin/nologin redoubt \
    && install -d -o redoubt -g redoubt -m 750 /data
COPY --from=build /programs /usr/local/bin
COPY --from=build --chown=999:999 /config /etc/redoubt

USER 999:999
VOLUME /data
WORKDIR /data
EXPOSE 6379
HEALTHCHECK --interval=20s --timeout=15s --retries=6 CMD ["redoubt-probe", "alive"]
ENTRYPOINT ["redoubt-start"]
