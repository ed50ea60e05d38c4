FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/jadwal \
    && /opt/jadwal/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11-slim
COPY --from=build /opt/jadwal /opt/jadwal
# For PDFs in scripts other than Latin, Greek and Cyrillic.
RUN apt-get update \
    && apt-get install -y --no-install-recommends fonts-noto-core fonts-wqy-microhei \
    && rm -r /var/lib/apt/lists
RUN useradd --system --uid 10001 jadwal && install -d -o jadwal -m 700 /data
ENV PATH=/opt/jadwal/bin:$PATH JADWAL_DATA_DIR=/data PYTHONUNBUFFERED=1
USER jadwal
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["jadwal", "start", "--host", "0.0.0.0"]
