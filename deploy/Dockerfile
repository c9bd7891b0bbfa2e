# From the checkout's root: docker build --file deploy/Dockerfile --tag gmplsd .
FROM python:3.11-slim AS build
WORKDIR /src
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY api api
COPY daemon daemon
COPY metrics metrics
COPY protocol protocol
COPY topology topology
RUN python -m venv /opt/gmplsd \
    && /opt/gmplsd/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
RUN useradd --uid 4872 --user-group --create-home --home-dir /var/lib/gmplsd gmplsd
COPY --from=build /opt/gmplsd /opt/gmplsd
ENV PATH=/opt/gmplsd/bin:$PATH
USER 4872:4872
WORKDIR /var/lib/gmplsd
EXPOSE 4872
HEALTHCHECK --interval=10s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as web; web.urlopen('http://127.0.0.1:4872/healthz')"]
ENTRYPOINT ["gmplsd"]
# This address needs a token: set GMPLSD_TOKEN.
CMD ["serve", "--listen", "0.0.0.0:4872"]
