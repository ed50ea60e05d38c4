FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/jadwal \
    && /opt/jadwal/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11-slim
COPY --from=build /opt/jadwal /opt/jadwal
RUN useradd --system --uid 10001 jadwal && install -d -o jadwal -m 700 /data
ENV PATH=/opt/jadwal/bin:$PATH JADWAL_DATA_DIR=/data PYTHONUNBUFFERED=1
USER jadwal
VOLUME /data
EXPOSE 8000
CMD ["jadwal", "start", "--host", "0.0.0.0"]
