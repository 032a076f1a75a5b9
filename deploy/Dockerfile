# One image for workers, the HTTP service and the commands. Build it from the top of the repository:
#   docker build -f deploy/Dockerfile -t splitroute:0.3.0 .

FROM python:3.13-slim AS build
COPY . /source
RUN python -m venv /opt/splitroute \
    && /opt/splitroute/bin/pip install --no-cache-dir --constraint /source/deploy/locks/python3.13.txt /source

FROM python:3.13-slim
# numba keeps compiled kernels under the processor's name. "generic" makes those of the build machine valid
# on every other.
ENV PATH=/opt/splitroute/bin:$PATH \
    NUMBA_CPU_NAME=generic \
    NUMBA_CACHE_DIR=/var/cache/splitroute \
    SPLITROUTE_HEARTBEAT_FILE=/tmp/heartbeat
COPY --from=build /opt/splitroute /opt/splitroute
RUN useradd --uid 10001 --user-group --create-home splitroute \
    && install --directory --owner splitroute --group splitroute /var/cache/splitroute
USER 10001:10001
WORKDIR /home/splitroute
RUN python -c "from splitroute.core.solver.stages import warm_up; warm_up()"
CMD ["splitroute", "worker"]
