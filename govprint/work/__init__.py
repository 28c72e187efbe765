"""Background work: a row says what is to be done, and Celery does it.

Start at `durable.py`, which declares, schedules and runs tasks. `recurring.py` adds those that
repeat, and `folder_broker.py` carries Celery's messages when there is no Redis.

A task is a function of one id, its *subject*. Declare it in an app's `tasks.py`, or in a module
which that imports, so that the worker finds it:

    from govprint.work.durable import after, durable

    @durable("greet")
    def greet(person_id: int) -> None:
        print("Hello", person_id)

    greet.schedule(7)  # Runs once the current transaction has committed.
    greet.schedule(8, at=after(60))  # Runs in a minute.
"""
