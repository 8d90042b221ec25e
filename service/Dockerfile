# Build from the repository's root: docker build -f service/Dockerfile -t genrbi .
FROM python:3.11-slim

COPY pyproject.toml README.md LICENSE service/constraints.txt /tmp/genrbi/
COPY src /tmp/genrbi/src
RUN pip install --no-cache-dir --constraint /tmp/genrbi/constraints.txt /tmp/genrbi \
    && rm -r /tmp/genrbi \
    && useradd --uid 10001 --no-create-home genrbi \
    && install -d -o genrbi /data

USER 10001
ENV GENRBI_DATABASE=/data/genrbi.h5 GENRBI_CACHE_DIR=/data/cache
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["genrbi"]
CMD ["serve", "--build-if-missing", "--host", "0.0.0.0"]
