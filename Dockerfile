FROM python:3.11-slim AS build
RUN pip install --no-cache-dir uv
WORKDIR /source
ENV UV_PROJECT_ENVIRONMENT=/opt/hydrovol
COPY pyproject.toml uv.lock ./
RUN uv sync --locked --no-dev --extra cluster --no-install-project
COPY . .
RUN uv sync --locked --no-dev --extra cluster --no-editable

FROM python:3.11-slim
RUN useradd --create-home --uid 1000 hydrovol && install -d -o hydrovol /data
COPY --from=build /opt/hydrovol /opt/hydrovol
USER hydrovol
ENV PATH=/opt/hydrovol/bin:$PATH HYDROVOL_DATA_DIR=/data NUMBA_CACHE_DIR=/home/hydrovol/.cache/numba
# Compiled now, so that no container starts by compiling.
RUN python -c "from hydrovol.models.warmup import compile_all; compile_all()"
VOLUME /data
EXPOSE 8050
HEALTHCHECK CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8050/healthz')"]
CMD ["hydrovol", "serve", "--host", "0.0.0.0", "--shared", "--no-browser"]
