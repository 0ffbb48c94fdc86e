# docker build -f docker/Dockerfile -t chunkparse .
FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends default-jre-headless procps tini \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 chunkparse \
    && install -d -o chunkparse /data /var/cache/chunkparse

COPY . /opt/chunkparse
RUN pip install --no-cache-dir /opt/chunkparse

USER chunkparse
WORKDIR /data
ENV NUMBA_CACHE_DIR=/var/cache/chunkparse
RUN /opt/chunkparse/docker/entrypoint.sh compile

ENTRYPOINT ["tini", "--", "/opt/chunkparse/docker/entrypoint.sh"]
CMD ["--help"]
