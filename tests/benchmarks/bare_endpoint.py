"""The least that a service can do for a request: commit one row, as durably as the gate does."""

import sys

import sqlalchemy as sa
from fastapi import FastAPI, Request
from fastapi.concurrency import run_in_threadpool

from railkernel.service.server import run
from railkernel.storage.database import Database

database, app = Database(sys.argv[1]), FastAPI()
rows = sa.Table("bare", sa.MetaData(), sa.Column("body", sa.LargeBinary))
rows.create(database.engine)


def commit(body):
    with database.writing() as connection:
        connection.execute(rows.insert(), {"body": body})


@app.post("/plans")
async def submit(request: Request):
    await run_in_threadpool(commit, await request.body())
    return {"accepted": True}


run(app, "127.0.0.1", 0, lambda: None)
