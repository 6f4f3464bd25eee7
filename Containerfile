# An image for scheduled runs. "In a container" in docs/operation.md explains how to use it.
ARG BASE=python:3.11-slim

FROM ${BASE} AS build
ARG EXTRAS=all
COPY pyproject.toml README.md /source/
COPY pipeline /source/pipeline
COPY sql /source/sql
RUN python -m venv /opt/rainlake \
    && /opt/rainlake/bin/pip install --no-cache-dir "/source[${EXTRAS}]"

FROM ${BASE}
COPY --from=build /opt/rainlake /opt/rainlake
RUN useradd --uid 1000 --create-home rainlake \
    && install -d -o rainlake -g rainlake /lake /cache
# Kernels are compiled for the CPU that runs them, so their cache is a volume and not a layer.
ENV PATH=/opt/rainlake/bin:$PATH \
    NUMBA_CACHE_DIR=/cache/numba \
    XDG_CACHE_HOME=/cache \
    RAINLAKE_LOG_FORMAT=json
USER 1000
VOLUME ["/lake", "/cache"]
# The default lake is then /lake/data_lake, so that no command needs --lake.
WORKDIR /lake
ENTRYPOINT ["rainlake"]
CMD ["run"]
