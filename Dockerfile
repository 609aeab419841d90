FROM python:3.11-slim AS build
WORKDIR /src
COPY . .
RUN python -m venv /opt/scnd && /opt/scnd/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim
RUN useradd --create-home scnd && install --directory --owner scnd --mode 700 /data
COPY --from=build /opt/scnd /opt/scnd
ENV PATH=/opt/scnd/bin:$PATH SCND_DATA_DIR=/data PYTHONUNBUFFERED=1
USER scnd
WORKDIR /home/scnd
RUN scnd prepare
EXPOSE 8000
CMD ["scnd", "serve", "--host", "0.0.0.0", "--port", "8000"]
