# docker build -f docker/Dockerfile -t chunkparse .
# BASE may be any Debian or Ubuntu image that has, or can install, Python 3.11 or later and Java 17 or later.
ARG BASE=python:3.11-slim-bookworm
FROM ${BASE}

RUN apt-get update \
    && apt-get install -y --no-install-recommends default-jre-headless procps tini \
        $(python3 -c 'import ensurepip' 2>/dev/null || echo python3-venv) \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --non-unique --uid 1000 chunkparse \
    && install -d -o chunkparse /data /var/cache/chunkparse

ENV PATH=/opt/venv/bin:$PATH NUMBA_CACHE_DIR=/var/cache/chunkparse
COPY . /opt/chunkparse
RUN python3 -m venv /opt/venv && pip install --no-cache-dir /opt/chunkparse

USER chunkparse
WORKDIR /data
RUN /opt/chunkparse/docker/entrypoint.sh compile

ENTRYPOINT ["tini", "--", "/opt/chunkparse/docker/entrypoint.sh"]
CMD ["--help"]
