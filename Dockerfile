FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 EIGENGRID_DATA_DIR=/data
WORKDIR /app

# The libraries have a layer of their own, which a change to the code leaves alone.
COPY requirements.txt .
RUN grep -v '^-e' requirements.txt > /tmp/pins.txt && pip install -r /tmp/pins.txt
COPY . .
RUN pip install --no-deps -e . && python -m compileall -q engine components \
    && useradd --uid 10001 --create-home eigengrid && install -d -o eigengrid /data

USER eigengrid
VOLUME /data
EXPOSE 8050
HEALTHCHECK --start-period=30s --timeout=10s CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8050/healthz', timeout=8)"]
CMD ["gunicorn", "--workers", "2", "--bind", "0.0.0.0:8050", "app:server"]
