FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 PIP_ROOT_USER_ACTION=ignore
WORKDIR /src
COPY requirements.lock .
RUN pip install --no-deps -r requirements.lock
COPY . .
RUN pip install --no-deps . && useradd --uid 10001 --create-home crashcurve

USER 10001
WORKDIR /home/crashcurve
EXPOSE 8000
ENTRYPOINT ["crashcurve"]
CMD ["serve", "--host", "0.0.0.0"]
