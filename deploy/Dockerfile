# From the top of the checkout:  docker build --file deploy/Dockerfile --tag rap-exp:0.1.0 .
FROM python:3.12-slim

# KubeRay's health probes call wget.
RUN apt-get update && apt-get install -y --no-install-recommends wget && rm -rf /var/lib/apt/lists/*
COPY pyproject.toml constraints.txt README.md LICENSE /source/
COPY rap_exp /source/rap_exp
COPY conf /source/conf
COPY examples /source/examples
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source && rm -rf /source

RUN useradd --create-home --uid 1000 rap
USER 1000
WORKDIR /home/rap
# Without this file a Ray head asks the cloud's metadata service where it is.
RUN echo '{}' > ray_bootstrap_config.yaml
ENV RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9/ MLFLOW_DISABLE_TELEMETRY=true
