FROM python:3.11-slim-bookworm

# Pango and a font for PDFs; PostgreSQL's client for backups.
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core postgresql-client \
    && rm -rf /var/lib/apt/lists/*

COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt "/source[s3]" \
    && rm -rf /source \
    && useradd --create-home --uid 10001 tickdown \
    && install -d -o tickdown /data

USER tickdown
WORKDIR /data
ENV TICKDOWN_PRODUCTION=1 TICKDOWN_DATA_DIR=/data PYTHONUNBUFFERED=1
EXPOSE 8000
CMD ["tickdown", "serve", "--host", "0.0.0.0", "--port", "8000"]
